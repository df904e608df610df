package pmstore

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"strings"
	"syscall"
	"time"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/spool"
)

// partial starts the name of a file that is being written.
const partial = ".partial-"

// A folder is opened for each call, so that a volume which is mounted again is found, and one that
// has gone is not taken for a store without files.
type folder string

func (f folder) with(name string, use func(*os.Root) error) error {
	root, err := os.OpenRoot(string(f))
	if err != nil {
		return err
	}
	defer root.Close()
	err = use(root)
	var errno syscall.Errno
	switch {
	case errors.Is(err, spool.ErrDisk):
	case errors.Is(err, fs.ErrNotExist):
		return notFound(name)
	case errors.As(err, &errno):
		switch errno {
		case syscall.EISDIR, syscall.ENOTDIR, syscall.EEXIST, syscall.ELOOP, syscall.ENAMETOOLONG:
			return fault.New(ErrBadName, "%q cannot be a file in the store: %w", name, errno)
		}
	case err != nil && strings.HasSuffix(err.Error(), "path escapes from parent"): // os exports no error for it
		return fault.New(ErrBadName, "%q leads outside the store, through a link", name)
	}
	return err
}

func (f folder) create(context.Context) error { return os.MkdirAll(string(f), 0o755) }

func (f folder) ping(context.Context) error {
	_, err := os.Stat(string(f))
	return err
}

func (f folder) put(_ context.Context, name string, content *io.SectionReader) error {
	return f.with(name, func(root *os.Root) error {
		dir := path.Dir(name)
		_, err := root.Stat(dir)
		isNew := err != nil
		if err := root.MkdirAll(dir, 0o755); err != nil {
			return err
		}
		temporary := path.Join(dir, partial+rand.Text())
		file, err := root.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
		if err != nil {
			return err
		}
		_, err = io.Copy(file, content)
		if err = errors.Join(err, file.Sync(), file.Close()); err == nil {
			err = root.Rename(temporary, name)
		}
		if err != nil {
			_ = root.Remove(temporary)
			return err
		}
		// A new folder is durable only once its parents have been synced too.
		for {
			if err := syncDir(root, dir); err != nil || !isNew || dir == "." {
				return err
			}
			dir = path.Dir(dir)
		}
	})
}

func syncDir(root *os.Root, name string) error {
	dir, err := root.Open(name)
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}

func (f folder) get(_ context.Context, name string, to io.Writer) error {
	return f.with(name, func(root *os.Root) error {
		file, err := root.Open(name)
		if err != nil {
			return err
		}
		defer file.Close()
		_, err = io.Copy(to, file)
		return err
	})
}

func (f folder) stat(_ context.Context, name string) error {
	return f.with(name, func(root *os.Root) error {
		info, err := root.Stat(name)
		if err == nil && info.IsDir() {
			return syscall.EISDIR
		}
		return err
	})
}

func (f folder) remove(_ context.Context, name string) error {
	return unlessNotFound(f.with(name, func(root *os.Root) error { return root.Remove(name) }))
}

func unlessNotFound(err error) error {
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
}

func (f folder) list(_ context.Context, dir string) (names []string, _ error) {
	err := f.with(dir, func(root *os.Root) error {
		entries, err := fs.ReadDir(root.FS(), dir)
		for _, entry := range entries {
			if !entry.IsDir() && !strings.HasPrefix(entry.Name(), partial) {
				names = append(names, dir+"/"+entry.Name())
			}
		}
		return err
	})
	return names, unlessNotFound(err)
}

// walk goes on past what it cannot read, such as a volume's lost+found.
func (f folder) walk(ctx context.Context, visit func(string, time.Time) error) error {
	return fs.WalkDir(os.DirFS(string(f)), ".", func(name string, entry fs.DirEntry, err error) error {
		if name == "." && err != nil {
			return err
		}
		if err == nil && entry.Type().IsRegular() && ctx.Err() == nil {
			if info, err := entry.Info(); err == nil {
				return visit(name, info.ModTime())
			}
		}
		return ctx.Err()
	})
}
