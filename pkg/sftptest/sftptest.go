// Package sftptest runs an SFTP server on loopback for a test.
package sftptest

import (
	"crypto/ed25519"
	"errors"
	"net"
	"testing"

	"github.com/pkg/sftp"
	"golang.org/x/crypto/ssh"
)

// Serve serves the file system to any user with the password until the test ends, and returns its
// host:port. It shows whichever key hostKey gives, or one of its own if hostKey is nil.
func Serve(t testing.TB, password string, hostKey func() ssh.Signer) string {
	t.Helper()
	if hostKey == nil {
		_, key, _ := ed25519.GenerateKey(nil)
		signer, err := ssh.NewSignerFromKey(key)
		if err != nil {
			t.Fatal(err)
		}
		hostKey = func() ssh.Signer { return signer }
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go serve(conn, password, hostKey())
		}
	}()
	return listener.Addr().String()
}

func serve(conn net.Conn, password string, hostKey ssh.Signer) {
	defer conn.Close()
	config := &ssh.ServerConfig{PasswordCallback: func(_ ssh.ConnMetadata, given []byte) (*ssh.Permissions, error) {
		if string(given) != password {
			return nil, errors.New("wrong password")
		}
		return nil, nil
	}}
	config.AddHostKey(hostKey)
	_, channels, requests, err := ssh.NewServerConn(conn, config)
	if err != nil {
		return
	}
	go ssh.DiscardRequests(requests)
	for offer := range channels {
		channel, requests, err := offer.Accept()
		if err != nil {
			continue
		}
		if request := <-requests; request != nil {
			_ = request.Reply(request.Type == "subsystem", nil)
			if server, err := sftp.NewServer(channel); err == nil {
				_ = server.Serve()
			}
		}
		channel.Close()
	}
}
