package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const sampleTests = `package sample

import ("os"; "testing")

func TestPlain(t *testing.T) { t.Log("quiet") }
func TestOnServers(t *testing.T) { if os.Getenv("SERVERS") == "" { t.Skip("needs servers") } }
func TestWithPeer(t *testing.T) { t.Log("looking"); t.Skip("needs the peer") }
func TestBroken(t *testing.T) { t.Error("wrong answer") }
func TestCrash(t *testing.T) { t.Log("last words"); os.Exit(3) }
`

func TestSummaryNamesTestsThatNoRunExecuted(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{"go.mod": "module sample\n", "sample_test.go": sampleTests} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	var printed, record, summary bytes.Buffer
	for _, servers := range []string{"", "yes"} {
		cmd := exec.Command("go", "test", "-json", "-vet=off", "-count=1")
		cmd.Dir = dir
		cmd.Env = append(cmd.Environ(), "GOWORK=off", "SERVERS="+servers)
		events, _ := cmd.Output() // the sample fails
		if err := follow(bytes.NewReader(events), &printed, &record); err != nil {
			t.Fatal(err)
		}
	}
	for text, want := range map[string]bool{"wrong answer": true, "last words": true, "FAIL\tsample": true, "quiet": false} {
		if strings.Contains(printed.String(), text) != want {
			t.Errorf("%q should be printed: %v\n%s", text, want, &printed)
		}
	}
	if err := printNeverRun(&record, &summary); err != nil {
		t.Fatal(err)
	}
	if want := "1 were skipped in every run.\nSKIPPED sample: needs the peer\n    TestWithPeer\n"; !strings.HasSuffix(summary.String(), want) {
		t.Errorf("got:\n%s", &summary)
	}
}
