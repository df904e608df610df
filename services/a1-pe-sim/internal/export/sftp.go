package export

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path"
	"slices"

	"github.com/pkg/sftp"
	"golang.org/x/crypto/ssh"

	"github.com/ricstack/ricstack/pkg/stall"
)

func (e *Exporter) upload(ctx context.Context, addr string, nextName func() string, data []byte) (name string, err error) {
	ctx, cancel := stall.WithTimeout(ctx, timeout)
	defer cancel()
	folder := path.Join("/", e.settings.FTPPath)
	client, err := e.connect(ctx, addr)
	if err == nil {
		name, err = freeName(nextName, func(name string) (fs.FileInfo, error) { return client.Lstat(path.Join(folder, name)) })
	}
	if err == nil {
		err = put(client, path.Join(folder, name), data)
	}
	if err != nil {
		return "", fmt.Errorf("upload to %s on %s: %w", folder, addr, errors.Join(err, ctx.Err()))
	}
	return name, nil
}

// connect returns a client that lasts as long as ctx.
func (e *Exporter) connect(ctx context.Context, addr string) (*sftp.Client, error) {
	calls := e.http.Policy()
	if err := calls.Rule().CheckURL(&url.URL{Scheme: "sftp", Host: addr, Path: path.Join("/", e.settings.FTPPath)}); err != nil {
		return nil, err
	}
	conn, err := calls.Dialer(timeout).DialContext(ctx, "tcp", addr)
	if err != nil {
		return nil, err
	}
	context.AfterFunc(ctx, func() { conn.Close() })
	answer := func(_, _ string, questions []string, _ []bool) ([]string, error) {
		return slices.Repeat([]string{e.settings.FTPPassword}, len(questions)), nil
	}
	session, channels, requests, err := ssh.NewClientConn(conn, addr, &ssh.ClientConfig{
		User: e.settings.FTPUser, Auth: []ssh.AuthMethod{ssh.Password(e.settings.FTPPassword), ssh.KeyboardInteractive(answer)},
		HostKeyCallback: e.hosts.Check, HostKeyAlgorithms: e.hosts.Algorithms(addr),
	})
	if err != nil {
		return nil, err
	}
	return sftp.NewClient(ssh.NewClient(session, channels, requests))
}

func put(client *sftp.Client, target string, data []byte) error {
	if err := client.MkdirAll(path.Dir(target)); err != nil {
		return err
	}
	file, err := client.OpenFile(target, os.O_WRONLY|os.O_CREATE|os.O_EXCL)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return errors.Join(err, file.Close())
}
