package pmstore

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"strings"
	"time"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"

	"github.com/ricstack/ricstack/pkg/fault"
)

type s3 struct {
	client         *minio.Client
	bucket, region string
}

func dialS3(s Settings) (*minio.Client, error) {
	u, err := url.Parse(s.Endpoint)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.User != nil || strings.Trim(u.Path, "/") != "" {
		return nil, errors.New("want http://host:port or https://host:port, without a user or a path")
	}
	transport, err := minio.DefaultTransport(u.Scheme == "https")
	if err != nil {
		return nil, err
	}
	if s.TLS != nil {
		transport.TLSClientConfig = s.TLS
	}
	return minio.New(u.Host, &minio.Options{
		Transport: transport,
		Creds:     credentials.NewStaticV4(s.AccessKey, s.SecretKey, ""), Secure: u.Scheme == "https", Region: s.Region,
		MaxRetries: 2, // the daemons try again themselves, and meanwhile say what is wrong
	})
}

func (b s3) explain(name string, err error) error {
	if err == nil {
		return nil
	}
	switch minio.ToErrorResponse(err).Code {
	case "NoSuchKey":
		return notFound(name)
	// The last three are from servers that keep objects as files, where a name cannot also be a folder.
	case "KeyTooLongError", "XMinioInvalidObjectName", "XMinioObjectExistsAsDirectory", "ExistingObjectIsDirectory", "ObjectParentIsFile":
		return fault.New(ErrBadName, "%q cannot be a file in the store: %w", name, err)
	}
	return fmt.Errorf("S3 bucket %s: %w", b.bucket, err)
}

func (b s3) create(ctx context.Context) error {
	exists, err := b.client.BucketExists(ctx, b.bucket)
	if err == nil && !exists {
		err = b.client.MakeBucket(ctx, b.bucket, minio.MakeBucketOptions{Region: b.region})
	}
	return b.explain("", err)
}

func (b s3) ping(ctx context.Context) error {
	exists, err := b.client.BucketExists(ctx, b.bucket)
	if err == nil && !exists {
		err = errors.New("it does not exist")
	}
	return b.explain("", err)
}

func (b s3) put(ctx context.Context, name string, content *io.SectionReader) error {
	// In one request, a file leaves no parts behind after a crash. S3 takes up to 5 GiB that way.
	_, err := b.client.PutObject(ctx, b.bucket, name, content, content.Size(), minio.PutObjectOptions{DisableMultipart: true})
	return b.explain(name, err)
}

func (b s3) get(ctx context.Context, name string, to io.Writer) error {
	body, _, _, err := minio.Core{Client: b.client}.GetObject(ctx, b.bucket, name, minio.GetObjectOptions{})
	if err == nil {
		defer body.Close()
		_, err = io.Copy(to, body)
	}
	return b.explain(name, err)
}

func (b s3) stat(ctx context.Context, name string) error {
	_, err := b.client.StatObject(ctx, b.bucket, name, minio.StatObjectOptions{})
	return b.explain(name, err)
}

func (b s3) remove(ctx context.Context, name string) error {
	return unlessNotFound(b.explain(name, b.client.RemoveObject(ctx, b.bucket, name, minio.RemoveObjectOptions{})))
}

func (b s3) list(ctx context.Context, dir string) (names []string, _ error) {
	err := b.each(ctx, minio.ListObjectsOptions{Prefix: dir + "/"}, func(name string, _ time.Time) error {
		names = append(names, name)
		return nil
	})
	return names, err
}

func (b s3) walk(ctx context.Context, visit func(string, time.Time) error) error {
	return b.each(ctx, minio.ListObjectsOptions{Recursive: true}, visit)
}

func (b s3) each(ctx context.Context, opts minio.ListObjectsOptions, visit func(string, time.Time) error) error {
	for object := range b.client.ListObjectsIter(ctx, b.bucket, opts) {
		err := b.explain(opts.Prefix, object.Err)
		if err == nil && !strings.HasSuffix(object.Key, "/") {
			err = visit(object.Key, object.LastModified)
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err() // the listing ends without an error when the context does
}
