// Package pmstore keeps measurement files and their reports, in a folder or in S3. A file that has been
// put is durable, and is never seen in part. Start with [Open].
package pmstore

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/pmstore/pmname"
	"github.com/ricstack/ricstack/pkg/spool"
)

// The errors that are about one name. Any other is about the store, and may pass.
var (
	ErrBadName  = pmname.ErrBad
	ErrNotFound = pmname.ErrNotFound
)

// Settings choose the store.
type Settings struct {
	Path         string `env:"PM_FILES_PATH,APP_PM_FILES_PATH" help:"the folder for PM files; unset means pm-files under DATA_DIR"`
	Endpoint     string `env:"S3_ENDPOINT,APP_S3_ENDPOINTOVERRIDE" help:"http(s)://host:port of an S3 server, to use in place of the folder"`
	AccessKey    string `env:"S3_ACCESS_KEY,APP_S3_ACCESSKEYID,AWS_ACCESS_KEY_ID" help:"the S3 access key"`
	SecretKey    string `env:"S3_SECRET_KEY,APP_S3_SECRETACCESSKEY,AWS_SECRET_ACCESS_KEY" secret:"true" help:"the S3 secret key"`
	Region       string `env:"S3_REGION" help:"the buckets' region; unset means that the server is asked"`
	XMLBucket    string `env:"S3_XML_BUCKET" help:"the bucket for the nodes' files; unset means ropfiles"`
	ReportBucket string `env:"S3_REPORT_BUCKET" help:"the bucket for reports; unset means pm-files-json"`
	// TLS, if set, has the certificates for an https endpoint.
	TLS *tls.Config
}

// A Store is safe for concurrent use. In a folder, its two buckets are the same.
type Store struct {
	XML, Reports *Bucket
}

// Open returns a store without touching it. Call [Bucket.Create] before using a bucket.
func Open(s Settings, dataDir string) (*Store, error) {
	if s.Endpoint == "" {
		if s.Path == "" {
			s.Path = filepath.Join(dataDir, "pm-files")
		}
		b := &Bucket{files: folder(s.Path)}
		return &Store{b, b}, nil
	}
	client, err := dialS3(s)
	if err != nil {
		return nil, fmt.Errorf("S3_ENDPOINT: %w", err)
	}
	bucket := func(name string) *Bucket { return &Bucket{Name: name, files: s3{client, name, s.Region}} }
	return &Store{bucket(cmp.Or(s.XMLBucket, "ropfiles")), bucket(cmp.Or(s.ReportBucket, "pm-files-json"))}, nil
}

// Expire removes the files that were stored before a time, and returns their number.
func (s *Store) Expire(ctx context.Context, before time.Time) (removed int, _ error) {
	for _, b := range slices.Compact([]*Bucket{s.XML, s.Reports}) {
		err := b.files.walk(ctx, func(name string, stored time.Time) error {
			// What is not in a node's folder was put there by someone else.
			if !stored.Before(before) || !strings.Contains(name, "/") {
				return nil
			}
			err := b.files.remove(ctx, name)
			if err == nil {
				removed++
			}
			return err
		})
		if err != nil {
			return removed, err
		}
	}
	return removed, nil
}

// A Bucket holds files by names such as "node/file.xml".
type Bucket struct {
	// Name is that of the S3 bucket, and empty for a folder.
	Name  string
	files backend
}

type backend interface {
	create(context.Context) error
	ping(context.Context) error
	put(ctx context.Context, name string, content *io.SectionReader) error
	get(ctx context.Context, name string, to io.Writer) error
	stat(ctx context.Context, name string) error
	remove(ctx context.Context, name string) error
	list(ctx context.Context, dir string) ([]string, error)
	walk(ctx context.Context, visit func(name string, stored time.Time) error) error
}

// CheckName returns [ErrBadName] for a name that could lead outside the store, or that one kind of
// store could not hold.
func CheckName(name string) error { return pmname.Check(name) }

// Create makes the folder or the bucket if it is missing.
func (b *Bucket) Create(ctx context.Context) error { return b.files.create(ctx) }

// Ping reports whether the bucket can be reached.
func (b *Bucket) Ping(ctx context.Context) error { return b.files.ping(ctx) }

// Put stores a file, or replaces it.
func (b *Bucket) Put(ctx context.Context, name string, content *io.SectionReader) error {
	if err := CheckName(name); err != nil {
		return err
	}
	return b.files.put(ctx, name, content)
}

// Get returns a copy of a file, which the caller must close. Having all of it first keeps a failure
// of the store apart from a fault in the file.
func (b *Bucket) Get(ctx context.Context, name string) (*spool.Buffer, error) {
	if err := CheckName(name); err != nil {
		return nil, err
	}
	content := new(spool.Buffer)
	if err := b.files.get(ctx, name, content); err != nil {
		_ = content.Close()
		return nil, err
	}
	return content, nil
}

// Has reports whether a file is stored.
func (b *Bucket) Has(ctx context.Context, name string) (bool, error) {
	err := CheckName(name)
	if err == nil {
		err = b.files.stat(ctx, name)
	}
	if errors.Is(err, ErrNotFound) {
		return false, nil
	}
	return err == nil, err
}

// Remove deletes a file, if it is there.
func (b *Bucket) Remove(ctx context.Context, name string) error {
	if err := CheckName(name); err != nil {
		return err
	}
	return b.files.remove(ctx, name)
}

// List returns, in order, the whole names of the files directly in a folder.
func (b *Bucket) List(ctx context.Context, dir string) ([]string, error) {
	if err := CheckName(dir); err != nil {
		return nil, err
	}
	return b.files.list(ctx, dir)
}

func notFound(name string) error { return fault.New(ErrNotFound, "%q is not in the store", name) }
