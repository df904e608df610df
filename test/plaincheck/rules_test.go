package main

import (
	"go/parser"
	"go/token"
	"testing"
)

func adviceFor(t *testing.T, declarations string) string {
	t.Helper()
	file, err := parser.ParseFile(token.NewFileSet(), "", "package p\n"+declarations, 0)
	if err != nil {
		t.Fatal(err)
	}
	findings := check(file)
	if len(findings) == 0 {
		return ""
	}
	return findings[0].advice
}

func TestStatements(t *testing.T) {
	for statement, want := range map[string]string{
		"if err := f(); err != nil {}":                  "",
		"if v, err = f(); err != nil {}":                "",
		"if v, ok = m[k]; !ok {}":                       "",
		"if n := len(s); n > 0 {}":                      "",
		"switch err := f(); { case err == nil: }":       "",
		"for i := 0; ; i++ {}":                          "",
		"_ = cmp.Or(name(), `none`)":                    "",
		"_ = cmp.Or(a.Compare(b), cmp.Compare(c, d))":   "",
		"if l.Primed = true; late {}":                   hiddenStatement,
		"if n++; n > 3 {}":                              hiddenStatement,
		"if f(); late {}":                               hiddenStatement,
		"if v := f(); late {}":                          hiddenStatement,
		"if v = f(); v > 0 {}":                          hiddenStatement,
		"if err = f(); late {}":                         hiddenStatement,
		"switch more = true; { case late: }":            hiddenStatement,
		"switch f(); v.(type) {}":                       hiddenStatement,
		"for failing := false; ; {}":                    hiddenLoopState,
		"for pause := (Backoff{}); pause.Wait(ctx); {}": hiddenLoopState,
		"_ = cmp.Or(l.settle(), tx.Put(l))":             eagerCall,
	} {
		if got := adviceFor(t, "func f() {"+statement+"}"); got != want {
			t.Errorf("%s: got %q, want %q", statement, got, want)
		}
	}
}

func TestTestNames(t *testing.T) {
	for name, want := range map[string]string{
		"TestElementResumesAtFailedRequest": "",
		"TestAPIRefusesBadJSON":             "",
		"TestA1Dialects":                    "",
		"TestAnswerIsStored":                "",
		"TestAFailedRequestStopsTheElement": vagueTestName,
		"TestTheFrontDoor":                  vagueTestName,
	} {
		if got := adviceFor(t, "func "+name+"() {}"); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}
