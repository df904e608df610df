package fetch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"slices"

	"github.com/pkg/sftp"
	"golang.org/x/crypto/ssh"

	"github.com/ricstack/ricstack/pkg/hostkeys"
	"github.com/ricstack/ricstack/pkg/textfile"
)

// An sshIdentity is who we are, and who we take nodes to be.
type sshIdentity struct {
	key   ssh.Signer     // or nil
	hosts *hostkeys.File // nil if they are not checked
}

func newSSHIdentity(s Settings, dataDir string) (_ *sshIdentity, err error) {
	id := new(sshIdentity)
	if s.SSHKeyFile != "" {
		pem, err := textfile.Read(s.SSHKeyFile)
		if err == nil {
			id.key, err = ssh.ParsePrivateKey(pem)
		}
		if err != nil {
			return nil, fmt.Errorf("SFTP_KEY_FILE: %w", err)
		}
	}
	if !s.Insecure {
		id.hosts, err = hostkeys.New(s.KnownHosts, dataDir)
	}
	return id, err
}

func (id *sshIdentity) config(user *url.Userinfo, addr string) *ssh.ClientConfig {
	config := &ssh.ClientConfig{User: user.Username(), HostKeyCallback: ssh.InsecureIgnoreHostKey()}
	if id.hosts != nil {
		config.HostKeyCallback, config.HostKeyAlgorithms = id.hosts.Check, id.hosts.Algorithms(addr)
	}
	if password, ok := user.Password(); ok {
		// Servers that use PAM ask for the password as a question.
		config.Auth = append(config.Auth, ssh.Password(password), ssh.KeyboardInteractive(func(_, _ string, questions []string, _ []bool) ([]string, error) {
			return slices.Repeat([]string{password}, len(questions)), nil
		}))
	}
	if id.key != nil {
		config.Auth = append(config.Auth, ssh.PublicKeys(id.key))
	}
	return config
}

func (f *Fetcher) getSFTP(ctx context.Context, u *url.URL, to io.Writer) error {
	if u.User == nil {
		return errors.New("an sftp location needs a user, as in sftp://user:password@host/path")
	}
	addr := hostPort(u, "22")
	conn, err := f.dialFor(ctx, addr)
	if err != nil {
		return err
	}
	session, channels, requests, err := ssh.NewClientConn(conn, addr, f.ssh.config(u.User, addr))
	if err != nil {
		return err
	}
	defer session.Close()
	client, err := sftp.NewClient(ssh.NewClient(session, channels, requests))
	if err != nil {
		return err
	}
	file, err := client.Open(u.Path)
	if err != nil {
		return err
	}
	defer file.Close() // some nodes delete a file once it has been read and closed
	_, err = file.WriteTo(to)
	return err
}
