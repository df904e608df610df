package daemon

import (
	"cmp"
	"net"

	"github.com/ricstack/ricstack/pkg/auth"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/httpcall"
)

// security says who may call a daemon, and how it calls others.
type security struct {
	TLS     TLS
	Auth    auth.Settings
	Origins httpapi.Origins `env:"BROWSER_ORIGINS" help:"other sites whose pages may write, or this one if it has a host name and neither TLS nor authentication"`
	Audit   bool            `env:"AUDIT_LOG" help:"log every write, whatever LOG_LEVEL is"`
	Calls   httpcall.Settings
}

// secure applies the settings to the listeners, and sets d.Calls and d.guard.
func (d *Daemon) secure(s security) (err error) {
	if err := d.serveTLS(s.TLS); err != nil {
		return err
	}
	if s.Calls.TLS.CertFile == "" { // the server's certificate then serves as the client's too
		s.Calls.TLS.CertFile = s.TLS.CertFile
		s.Calls.TLS.KeyFile = cmp.Or(s.Calls.TLS.KeyFile, s.TLS.KeyFile)
	}
	if d.Calls, err = httpcall.NewPolicy(s.Calls, d.logRefusedFile); err != nil {
		return err
	}
	d.guard, err = auth.New(auth.Options{
		Settings: s.Auth, NeedCertificate: s.TLS.ClientCAFile != "", Calls: d.Calls, Report: d.logRefusedFile,
		ReportIssuer: func(err error) {
			d.Log.WithError(err).Warn("cannot fetch the token issuer's keys; known keys work until AUTH_OIDC_KEY_MAX_AGE, and other tokens get 503")
		},
	})
	if err != nil {
		return err
	}
	if s.Auth.OIDC.Issuer != "" {
		d.Check("token issuer", d.guard.Ready)
	}
	if s.Calls.TLS.Insecure {
		d.Log.Warn("servers' certificates are not checked, since TLS_INSECURE_SKIP_VERIFY is set")
	}
	for _, listener := range d.listeners {
		if addr, ok := listener.Addr().(*net.TCPAddr); ok {
			d.warnIfExposed(addr)
		}
	}
	return nil
}

func (d *Daemon) warnIfExposed(addr *net.TCPAddr) {
	if d.guard.IsOpen() && !addr.IP.IsLoopback() {
		d.Log.WithField("addr", addr.String()).Warn("listening beyond loopback without authentication; set AUTH_USERS_FILE, AUTH_OIDC_ISSUER or TLS_CLIENT_CA_FILE")
	}
}

func (d *Daemon) logRefusedFile(err error) {
	d.Log.WithError(err).Error("a changed file is refused, and the last good one stays in force")
}

// AuthMethods says whether the daemon accepts passwords, and whose bearer tokens, if anyone's.
func (d *Daemon) AuthMethods() (basic bool, oidcIssuer string) { return d.guard.Methods() }
