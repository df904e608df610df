package pmstore

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/pmstore/s3test"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/settings"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func open(t *testing.T, env map[string]string) *Store {
	var s Settings
	must(0, settings.FromEnv(func(name string) string { return env[name] }, &s))
	return must(Open(s, t.TempDir()))
}

func text(s string) *io.SectionReader {
	return io.NewSectionReader(strings.NewReader(s), 0, int64(len(s)))
}

func TestFolderAndS3BehaveAlike(t *testing.T) {
	for kind, env := range map[string]map[string]string{"folder": nil, "S3": s3test.Start(t)} {
		t.Run(kind, func(t *testing.T) {
			store, ctx := open(t, env), t.Context()
			b := store.Reports
			if b.Ping(ctx) == nil {
				t.Error("a bucket that was not created answers")
			}
			must(0, errors.Join(store.XML.Create(ctx), b.Create(ctx), b.Create(ctx), b.Ping(ctx)))
			const odd = "DU 1/A20220418.1900+0200-1915+0200_ME=1,ü%41&?#.json"
			files := map[string]string{odd: "1", "DU 1/large": strings.Repeat("x", 3<<20), "DU 1/sub/deep": "2", "DU 11/other": "3", "notes": "4"}
			for name, content := range files {
				must(0, errors.Join(b.Put(ctx, name, text("old")), b.Put(ctx, name, text(content))))
				got := must(b.Get(ctx, name))
				if string(must(io.ReadAll(got.Reader()))) != content || !must(b.Has(ctx, name)) {
					t.Errorf("%s did not come back", name)
				}
				got.Close()
			}
			if got := must(b.List(ctx, "DU 1")); !slices.Equal(got, []string{odd, "DU 1/large"}) || len(must(b.List(ctx, "DU"))) > 0 {
				t.Errorf("listed %q", got)
			}
			must(0, errors.Join(b.Remove(ctx, odd), b.Remove(ctx, odd)))
			if _, err := b.Get(ctx, odd); !errors.Is(err, ErrNotFound) || must(b.Has(ctx, odd)) {
				t.Errorf("a removed file gives %v", err)
			}
			for _, name := range []string{"", "../x", "a/../../x", "/x", "a//b", "a/", `a\b`, "a\nb", "a/\xff", "a/" + strings.Repeat("x", 256)} {
				if err := b.Put(ctx, name, text("x")); !errors.Is(err, ErrBadName) {
					t.Errorf("%q gives %v", name, err)
				}
			}
			early, late := must(store.Expire(ctx, time.Now().Add(-time.Hour))), must(store.Expire(ctx, time.Now().Add(time.Hour)))
			if early != 0 || late != 3 || must(b.Has(ctx, "DU 11/other")) || !must(b.Has(ctx, "notes")) {
				t.Errorf("%d and then %d files expired", early, late)
			}
		})
	}
}

func TestFolderRefusesNames(t *testing.T) {
	dir, outside, ctx := t.TempDir(), t.TempDir(), t.Context()
	must(0, os.Symlink(outside, filepath.Join(dir, "link")))
	b := open(t, map[string]string{"PM_FILES_PATH": dir}).XML
	must(0, b.Put(ctx, "node/file", text("x")))
	for _, name := range []string{"link/file", "node", "node/file/below"} {
		_, err := b.Get(ctx, name)
		if putErr := b.Put(ctx, name, text("x")); !errors.Is(err, ErrBadName) || !errors.Is(putErr, ErrBadName) {
			t.Errorf("%s: %v, and %v", name, err, putErr)
		}
	}
}

// A daemon skips a file that is missing, so an outage must never look like one.
func TestOutageIsNotMissingFile(t *testing.T) {
	for _, env := range []map[string]string{nil, {"S3_ENDPOINT": "http://" + child.Loopback(realtest.FreePort(t))}, s3test.Start(t)} {
		if _, err := open(t, env).Reports.Get(t.Context(), "a/b"); err == nil || errors.Is(err, ErrNotFound) || errors.Is(err, ErrBadName) {
			t.Errorf("%v: %v", env, err)
		}
	}
}
