package textfile_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/textfile"
)

func TestDecode(t *testing.T) {
	for name, raw := range map[string]string{
		"plain":                 "a\né",
		"UTF-8 mark":            "\xef\xbb\xbfa\né",
		"CRLF":                  "a\r\né",
		"CR":                    "a\ré",
		"UTF-16LE from Notepad": "\xff\xfea\x00\r\x00\n\x00\xe9\x00",
		"UTF-16BE":              "\xfe\xff\x00a\x00\n\x00\xe9",
		"UTF-16LE, no mark":     "a\x00\n\x00\xe9\x00",
		"UTF-16BE, no mark":     "\x00a\x00\n\x00\xe9",
		"UTF-32LE":              "\xff\xfe\x00\x00a\x00\x00\x00\n\x00\x00\x00\xe9\x00\x00\x00",
	} {
		if got, err := textfile.Decode([]byte(raw)); err != nil || string(got) != "a\né" {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestDecodeRefusesWhatItWouldHaveToGuess(t *testing.T) {
	for raw, want := range map[string]string{
		"a\ncaf\xe9":     "line 2: byte 0xE9 is not UTF-8",
		"\xff\xfea\x00b": "middle of a character",
	} {
		if _, err := textfile.Decode([]byte(raw)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", raw, err, want)
		}
	}
}

func TestWriteKeepsLinkAndMode(t *testing.T) {
	dir := t.TempDir()
	target, link := filepath.Join(dir, "target"), filepath.Join(dir, "link")
	if err := errors.Join(os.WriteFile(target, nil, 0o600), os.Symlink(target, link), textfile.Write(link, []byte("new"), 0o644)); err != nil {
		t.Fatal(err)
	}
	got, _ := os.ReadFile(target)
	info, _ := os.Stat(target)
	entries, _ := os.ReadDir(dir)
	if string(got) != "new" || info.Mode().Perm() != 0o600 || len(entries) != 2 {
		t.Errorf("content %q, mode %v, folder %v", got, info.Mode(), entries)
	}
}

func TestWatcherAppliesOnlyGoodChanges(t *testing.T) {
	path := filepath.Join(t.TempDir(), "config")
	applied, reports := make(chan string, 10), make(chan error, 10)
	w := &textfile.Watcher{
		Path: path,
		Apply: func(_ context.Context, text []byte) error {
			if string(text) == "bad" {
				return errors.New("refused")
			}
			applied <- string(text)
			return nil
		},
		Report: func(err error) { reports <- err },
	}
	var wg sync.WaitGroup
	wg.Go(func() { w.Run(t.Context()) })
	t.Cleanup(wg.Wait)

	if err := await.Receive(t, reports); !errors.Is(err, os.ErrNotExist) {
		t.Fatalf("missing file reported as %v", err)
	}
	for _, step := range []struct {
		text string
		ok   bool
	}{{"one", true}, {"bad", false}, {"one", true}, {"two", true}} {
		if err := textfile.Write(path, []byte(step.text), 0o644); err != nil {
			t.Fatal(err)
		}
		if err := await.Receive(t, reports); (err == nil) != step.ok {
			t.Fatalf("%s reported as %v", step.text, err)
		}
	}
	if first, second := <-applied, <-applied; first != "one" || second != "two" || len(applied) != 0 {
		t.Errorf("applied %q, %q and %d more", first, second, len(applied))
	}
}
