package pmcmd

import (
	"bytes"
	"encoding/csv"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func pmRun(t *testing.T, stdin string, args ...string) (stdout, stderr string, _ error) {
	var out, errOut bytes.Buffer
	cmd := Command()
	cmd.SilenceErrors, cmd.SilenceUsage = true, true
	cmd.SetArgs(args)
	cmd.SetIn(strings.NewReader(stdin))
	cmd.SetOut(&out)
	cmd.SetErr(&errOut)
	err := cmd.ExecuteContext(t.Context())
	return out.String(), errOut.String(), err
}

func succeed(t *testing.T, stdin string, args ...string) string {
	t.Helper()
	stdout, stderr, err := pmRun(t, stdin, args...)
	if err != nil || stderr != "" {
		t.Fatalf("%q: %v %s", args, err, stderr)
	}
	return stdout
}

func TestConvertSkipsDamagedFile(t *testing.T) {
	dir := t.TempDir()
	paths := strings.Fields(succeed(t, "", "generate", "--nodes=2", "--periods=2", "--gzip", "--size=30kB", "--start=2024-05-15T07:00:00+01:00", "--out", dir))
	if len(paths) != 4 || filepath.Base(paths[3]) != "A20240515.0715+0100-0730+0100_gNB-2.xml.gz" {
		t.Fatalf("generated %q", paths)
	}
	reports := succeed(t, "", append([]string{"convert"}, paths...)...)
	first, _, _ := strings.Cut(reports, "\n")
	for name, text := range map[string]string{"A0.xml": "<measCollecFile><measData>", "notes.txt": "x", filepath.Base(paths[0]) + ".json.gz": first} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	stdout, stderr, err := pmRun(t, "", "convert", dir)
	if stdout != reports || !strings.Contains(stderr, "A0.xml: line 1, column 27: the file is truncated") || err == nil || !strings.Contains(err.Error(), "1 of 5") {
		t.Errorf("%d reports, %q, %v", strings.Count(stdout, "\n"), stderr, err)
	}
	if got := succeed(t, reports, "filter", "--filter", `{"sourceNames": ["gNB-2"]}`, "-"); strings.Count(got, "\n") != 2 || strings.Contains(got, "gNB-1") {
		t.Errorf("filtered to %.200s", got)
	}
	if got := succeed(t, reports, "filter", "--format=csv", "--filter", `{"sourceNames": ["gNB"]}`, "-"); got != "" {
		t.Errorf("no match printed %q", got)
	}
}

func TestGenerateSize(t *testing.T) {
	for _, form := range []string{"--standard=32.435", "--standard=28.532", "--lists"} {
		text := succeed(t, "", "generate", "--size=300kB", form)
		if rows := strings.Count(succeed(t, text, "convert", "--format=csv", "-"), "\n"); len(text) < 300e3 || len(text) > 305e3 || rows < 5000 {
			t.Errorf("%s: %d bytes, %d rows", form, len(text), rows)
		}
	}
}

func TestCSVKeepsTextAsText(t *testing.T) {
	out := succeed(t, `<measDataFile><fileHeader><fileSender senderName="@n"/><measData beginTime="2024-05-15T07:00:00+01:00"/></fileHeader>
		<measData><measInfo><measTypes>=a b c d</measTypes><measValue measObjLdn=" +A=1,B=&quot;2">
		<measResults>-1.5e3 -1+1 =SUM(A1) 1,2</measResults><suspect>1</suspect></measValue></measInfo></measData></measDataFile>`, "convert", "--format=csv", "-")
	rows, err := csv.NewReader(strings.NewReader(out)).ReadAll()
	if err != nil || len(rows) != 5 || rows[0][7] != "value" {
		t.Fatalf("%v: %s", err, out)
	}
	for i, want := range []string{"'=a|-1.5e3", "b|'-1+1", "c|'=SUM(A1)", "d|1,2"} {
		if got := strings.Join(rows[i+1], "|"); got != `'@n|2024-05-15T06:00:00Z||'@n||' +A=1,B="2|`+want+"|true" {
			t.Errorf("row %d is %s", i+1, got)
		}
	}
}

func TestUsageErrors(t *testing.T) {
	for want, args := range map[string][]string{
		"want json or csv":   {"convert", "--format=xls", "-"},
		"no such file":       {"convert", "missing.xml"},
		"has no .xml":        {"convert", t.TempDir()},
		"sourcenames":        {"filter", "--filter", `{"sourcenames": []}`, "-"},
		"several files need": {"generate", "--nodes=2"},
		"want a size":        {"generate", "--size=big"},
	} {
		if _, _, err := pmRun(t, "", args...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", args, err)
		}
	}
}

func TestProgressIsDrawnAndCleared(t *testing.T) {
	var screen bytes.Buffer
	p := newProgress(t.Context(), nil, []input{{size: 4e6}, {size: 4e6}})
	p.terminal, p.drawn, p.read = &screen, time.Time{}, 2e6
	_, _ = p.reader(strings.NewReader("x")).Read(make([]byte, 1))
	p.clear()
	if screen.String() != "\rfile 1 of 2, 2 MB read (25%), 0 MB written\x1b[K\r\x1b[K" {
		t.Errorf("%q", screen.String())
	}
}
