package stack

import (
	"strings"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/secrets"
	"github.com/ricstack/ricstack/deploy"
	"github.com/ricstack/ricstack/pkg/allow"
	"github.com/ricstack/ricstack/pkg/httpcall"
)

// secure generates the stack's secrets, unless it has them, and turns on TLS and passwords.
func (l *Layout) secure() error {
	l.Secrets = secrets.Folder(secretsFolder(l.Dir))
	return secrets.Generate(l.Secrets, nil, nil)
}

// Scheme is that of the components' URLs.
func (l Layout) Scheme() string {
	if l.Secrets != "" {
		return "https"
	}
	return "http"
}

// securityEnv names each peer with its port, since a user's callback may be on loopback too.
func (l Layout) securityEnv() map[string]string {
	if l.Secrets == "" {
		return nil
	}
	var peers []string
	for _, c := range l.running {
		for _, port := range c.Ports(deploy.Local) {
			if port.Protocol == deploy.HTTP {
				peers = append(peers, l.address(deploy.PortKey(c.Name, port.Name)))
			}
		}
	}
	return map[string]string{
		"TLS_CERT_FILE":      l.Secrets.Path(secrets.CertFile),
		"TLS_KEY_FILE":       l.Secrets.Path(secrets.KeyFile),
		"TLS_CA_FILE":        l.Secrets.Path(secrets.CAFile),
		"AUTH_USERS_FILE":    l.Secrets.Path(secrets.UsersFile),
		"PEER_URLS":          strings.Join(peers, ","),
		"PEER_USER":          secrets.Daemon,
		"PEER_PASSWORD_FILE": l.Secrets.PasswordFile(secrets.Daemon),
	}
}

// Access returns the settings with which the stack's owner calls its components.
func (s State) Access() (httpcall.Settings, error) {
	urls := make([]string, len(s.Processes))
	for i, p := range s.Processes {
		urls[i] = p.URL
	}
	peers, err := allow.Parse(strings.Join(urls, ","))
	if err != nil {
		return httpcall.Settings{}, err
	}
	var access httpcall.Settings
	access.Rule.Peers = peers
	if s.Secrets == "" {
		return access, nil
	}
	access.TLS = httpcall.TLS{CAFile: s.Secrets.Path(secrets.CAFile), CertFile: s.Secrets.Path(secrets.CertFile), KeyFile: s.Secrets.Path(secrets.KeyFile)}
	access.Credentials.User = secrets.Admin
	access.Credentials.Password, err = s.Secrets.Password(secrets.Admin)
	return access, err
}
