// Package compat holds ricstack to its two promises: what was released keeps its name and its type,
// and what a release stored keeps opening. docs/compatibility.md describes both.
package compat

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

var recordNames = flag.Bool("record-names", false, "add what is new to the lists in names/")

func TestMain(m *testing.M) { harness.Main(m) }

// A list has one line for each thing that users rely on, with its type, so that a change is a removal too.
type list []string

func (l *list) add(format string, args ...any) { *l = append(*l, fmt.Sprintf(format, args...)) }

func (l list) sorted() list { return slices.Compact(slices.Sorted(slices.Values(l))) }

// without returns the lines that other lacks.
func (l list) without(other list) list {
	other = other.sorted()
	return slices.DeleteFunc(slices.Clone(l), func(line string) bool {
		_, found := slices.BinarySearch(other, line)
		return found
	})
}

func TestNames(t *testing.T) {
	if realtest.Enabled() && !*recordNames {
		t.Skip("needs no server: make test")
	}
	for name, find := range map[string]func(*testing.T) list{
		"routes": routes, "commands": commands, "variables": variables, "go": exportedNames, "migrations": migrations,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := filepath.Join("names", name+".txt")
			text, err := os.ReadFile(path)
			if err != nil && !*recordNames {
				t.Fatal(err)
			}
			promised, present := list(strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })), find(t)
			if gone := promised.without(present); len(gone) > 0 {
				t.Errorf("%s promises these, and they are gone or changed:\n%s", path, strings.Join(gone, "\n"))
			}
			if *recordNames {
				writeFile(t, path, []byte(strings.Join(append(promised, present...).sorted(), "\n")+"\n"))
			}
		})
	}
}

func writeFile(t *testing.T, path string, content []byte) {
	t.Helper()
	check(t, os.MkdirAll(filepath.Dir(path), 0o755))
	check(t, os.WriteFile(path, content, 0o644))
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// eachSource visits the product's own files whose paths end in suffix.
func eachSource(t *testing.T, suffix string, visit func(path, text string)) {
	root := os.DirFS(harness.Root())
	for _, top := range []string{"cmd", "pkg", "services"} {
		check(t, fs.WalkDir(root, top, func(path string, entry fs.DirEntry, err error) error {
			switch {
			case err != nil:
			case entry.Name() == "testdata":
				return fs.SkipDir
			case strings.HasSuffix(path, suffix) && !strings.HasSuffix(path, "_test.go"):
				visit(path, harness.ReadFile(t, harness.Root(), path))
			}
			return err
		}))
	}
}

// migrations go by their module and their file's name, since a folder may move.
func migrations(t *testing.T) (l list) {
	eachSource(t, ".sql", func(path, text string) {
		owner, _, _ := strings.Cut(filepath.Dir(filepath.Dir(path)), "/internal")
		l.add("%s %s %x", owner, filepath.Base(path), sha256.Sum256([]byte(strings.ReplaceAll(text, "\r\n", "\n"))))
	})
	return l
}

var variableInSource = regexp.MustCompile(`(?:env:|[gG]etenv\(|LookupEnv\()"([A-Z][A-Z0-9_,]*)"`)

// variables are found in the source, since libraries read some that no program's help shows.
func variables(t *testing.T) (l list) {
	eachSource(t, ".go", func(_, text string) {
		for _, match := range variableInSource.FindAllStringSubmatch(text, -1) {
			l = append(l, strings.Split(match[1], ",")...)
		}
	})
	return l
}

// wantBroken requires that exactly these promises of the old list are broken by the new one.
func wantBroken(t *testing.T, old, next list, want ...string) {
	t.Helper()
	if diff := cmp.Diff(list(want).sorted(), old.without(next).sorted()); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
