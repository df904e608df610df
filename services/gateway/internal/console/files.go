package console

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"regexp"
	"strings"
	"sync"
	"time"
)

// The machine's own table may differ, and a browser runs no script of another type.
var mediaTypes = map[string]string{
	".html":  "text/html; charset=utf-8",
	".js":    "text/javascript; charset=utf-8",
	".css":   "text/css; charset=utf-8",
	".json":  "application/json",
	".svg":   "image/svg+xml",
	".woff2": "font/woff2",
}

// A file is compressed when it is first asked for, so a console that nobody opens takes no memory.
type file struct {
	name    string
	read    func() ([]byte, error)
	gzipped func() ([]byte, error)
}

func newFile(name string, read func() ([]byte, error)) *file {
	return &file{name, read, sync.OnceValues(func() ([]byte, error) {
		content, err := read()
		if err != nil {
			return nil, err
		}
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		_, err = w.Write(content)
		err = errors.Join(err, w.Close())
		return packed.Bytes(), err
	})}
}

// index returns the built files by name. Without them, index.html says how to build them.
func index(embedded fs.FS) map[string]*file {
	files := map[string]*file{}
	add := func(name, from string) {
		files[name] = newFile(name, func() ([]byte, error) { return fs.ReadFile(embedded, from) })
	}
	add("index.html", "dist/missing.html")
	// The only error of an embedded folder is that it is not there.
	_ = fs.WalkDir(embedded, "dist/app", func(from string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			add(strings.TrimPrefix(from, "dist/app/"), from)
		}
		return err
	})
	return files
}

var (
	acceptsGzip = regexp.MustCompile(`(?i)\bgzip\b`)
	refusesGzip = regexp.MustCompile(`(?i)\bgzip\s*;\s*q=0(\.0*)?\s*(,|$)`)
)

func (f *file) serve(w http.ResponseWriter, r *http.Request) error {
	accepted := r.Header.Get("Accept-Encoding")
	extension := path.Ext(f.name)
	packed := extension != ".woff2" && acceptsGzip.MatchString(accepted) && !refusesGzip.MatchString(accepted)
	read := f.read
	if packed {
		read = f.gzipped
	}
	content, err := read()
	if err != nil {
		return err
	}
	h := w.Header()
	if packed {
		h.Set("Content-Encoding", "gzip")
	}
	h.Set("Content-Type", cmp.Or(mediaTypes[extension], "text/plain; charset=utf-8"))
	h.Set("Vary", "Accept-Encoding")
	if strings.HasPrefix(f.name, "assets/") { // whose names change with their content
		h.Set("Cache-Control", "public, max-age=31536000, immutable")
	} else {
		h.Set("Cache-Control", "no-cache")
		h.Set("ETag", fmt.Sprintf(`"%.12x"`, sha256.Sum256(content)))
	}
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
	return nil
}
