package daemon

import (
	"context"
	"crypto/tls"
	"fmt"
)

// ListenTLS serves the daemon's routes over HTTPS too, on a second address. Its requests have the same
// limits as those on LISTEN_ADDR, and are finished with them at the stop.
func (d *Daemon) ListenTLS(addr string, config *tls.Config) error {
	listener, err := tls.Listen("tcp", addr, config)
	if err != nil {
		return fmt.Errorf("HTTPS: %w", err)
	}
	d.secure = append(d.secure, listener)
	d.Defer("HTTPS", func(context.Context) error {
		_ = listener.Close() // the server has closed it, unless Setup failed
		return nil
	})
	d.Log.WithField("https", listener.Addr().String()).Info("serving HTTPS")
	return nil
}

// RequireTLS makes LISTEN_ADDR serve HTTPS in place of HTTP, for the health routes too.
func (d *Daemon) RequireTLS(config *tls.Config) { d.listener = tls.NewListener(d.listener, config) }
