package daemon

import "crypto/tls"

// RequireTLS makes LISTEN_ADDR serve HTTPS in place of HTTP, for the health routes too.
func (d *Daemon) RequireTLS(config *tls.Config) { d.listener = tls.NewListener(d.listener, config) }
