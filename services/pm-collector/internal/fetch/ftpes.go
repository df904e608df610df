package fetch

import (
	"context"
	"crypto/tls"
	"io"
	"net"
	"net/url"

	"github.com/jlaffaye/ftp"
)

// getFTPES is FTP with AUTH TLS (RFC 4217), in passive mode.
func (f *Fetcher) getFTPES(ctx context.Context, u *url.URL, to io.Writer) error {
	config := f.calls.TLSConfig()
	// Servers such as vsftpd insist that the data connection resumes the control connection's session.
	config.ServerName, config.ClientSessionCache = u.Hostname(), tls.NewLRUClientSessionCache(1)
	var node string
	dial := func(_, addr string) (net.Conn, error) {
		if node == "" {
			conn, err := f.dialFor(ctx, addr)
			if err == nil {
				node, _, _ = net.SplitHostPort(conn.RemoteAddr().String())
			}
			return conn, err
		}
		// Behind NAT, a server names an address that we cannot reach, so only its port is taken.
		_, port, _ := net.SplitHostPort(addr)
		conn, err := f.dialFor(ctx, net.JoinHostPort(node, port))
		if err != nil {
			return nil, err
		}
		return tls.Client(conn, config), nil
	}
	server, err := ftp.Dial(hostPort(u, "21"), ftp.DialWithExplicitTLS(config), ftp.DialWithDialFunc(dial))
	if err != nil {
		return err
	}
	defer func() { _ = server.Quit() }()
	user, password := "anonymous", "anonymous"
	if u.User != nil {
		user = u.User.Username()
		password, _ = u.User.Password()
	}
	if err := server.Login(user, password); err != nil {
		return err
	}
	file, err := server.Retr(u.Path)
	if err != nil {
		return err
	}
	if _, err = io.Copy(to, file); err != nil {
		return err
	}
	// Only the reply that Close reads says whether the transfer was complete.
	return file.Close()
}
