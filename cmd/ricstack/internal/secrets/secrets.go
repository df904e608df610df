// Package secrets generates the certificates and passwords of a deployment, so that none is ever shipped.
// Start with [Generate].
package secrets

import (
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"golang.org/x/crypto/bcrypt"

	"github.com/ricstack/ricstack/pkg/certs"
	"github.com/ricstack/ricstack/pkg/textfile"
)

// The files in a [Folder], besides the passwords.
const (
	CAFile    = "ca.pem"
	CertFile  = "tls.pem"
	KeyFile   = "tls-key.pem"
	UsersFile = "users"

	caKeyFile = "ca-key.pem"
)

// The users that are generated.
const (
	Admin  = "admin"
	Viewer = "viewer"
	Daemon = "daemon" // for the daemons' calls to each other
)

// renewal is how long before its end a certificate is replaced.
const renewal = 90 * 24 * time.Hour

var plainName = regexp.MustCompile(`^\w[\w.-]*$`)

// A Folder holds one deployment's secrets.
type Folder string

// Path returns where one of its files is.
func (f Folder) Path(name string) string { return filepath.Join(string(f), name) }

// PasswordFile returns where the password of a user or a server is.
func (f Folder) PasswordFile(name string) string { return f.Path(name + ".password") }

// Password reads one.
func (f Folder) Password(name string) (string, error) {
	text, err := textfile.Read(f.PasswordFile(name))
	return strings.Trim(string(text), "\n"), err
}

// Generate makes what is missing, and leaves the rest. The certificate is good for this machine's loopback
// and for the hosts; passwords names those to make besides the users'.
func Generate(f Folder, hosts, passwords []string) error {
	for _, name := range passwords {
		if !plainName.MatchString(name) {
			return fmt.Errorf("%q is not a name for a password: want letters, digits, dots and dashes", name)
		}
	}
	if err := os.MkdirAll(string(f), 0o700); err != nil {
		return err
	}
	for _, name := range append([]string{Admin, Viewer, Daemon}, passwords...) {
		if f.lacks(name + ".password") {
			// Without a newline, since not every server strips one.
			if err := textfile.Write(f.PasswordFile(name), []byte(rand.Text()), 0o600); err != nil {
				return err
			}
		}
	}
	return errors.Join(f.writeUsers(), f.writeCertificate(append([]string{"localhost", "127.0.0.1", "::1"}, hosts...)))
}

func (f Folder) lacks(name string) bool {
	_, err := os.Stat(f.Path(name))
	return errors.Is(err, fs.ErrNotExist)
}

// writeUsers brings the hashes of the generated users in line with their passwords. It keeps other lines,
// and does not bring back a user who has been taken out.
func (f Folder) writeUsers() error {
	text := []byte("# name:bcrypt-hash:role. Add a user with: htpasswd -nB NAME\n" + Admin + "::write\n" + Viewer + "::read\n" + Daemon + "::write\n")
	if !f.lacks(UsersFile) {
		var err error
		if text, err = textfile.Read(f.Path(UsersFile)); err != nil {
			return err
		}
	}
	lines := strings.Split(string(text), "\n")
	changed := false
	for i, line := range lines {
		fields := strings.Split(line, ":")
		if len(fields) < 2 || !slices.Contains([]string{Admin, Viewer, Daemon}, fields[0]) {
			continue
		}
		password, err := f.Password(fields[0])
		if err != nil {
			return err
		}
		if bcrypt.CompareHashAndPassword([]byte(fields[1]), []byte(password)) == nil {
			continue
		}
		hash, err := bcrypt.GenerateFromPassword([]byte(password), cost(password))
		if err != nil {
			return fmt.Errorf("%s: %w", f.PasswordFile(fields[0]), err)
		}
		fields[1] = string(hash)
		lines[i] = strings.Join(fields, ":")
		changed = true
	}
	if !changed {
		return nil
	}
	return textfile.Write(f.Path(UsersFile), []byte(strings.Join(lines, "\n")), 0o600)
}

var generated = regexp.MustCompile(`^[A-Z2-7]{26,}$`)

// cost is low for 130 random bits, which no guessing finds, so that daemons that all sign in to each other
// still start quickly.
func cost(password string) int {
	if generated.MatchString(password) {
		return bcrypt.MinCost
	}
	return bcrypt.DefaultCost
}

// writeCertificate replaces one of its own authority's that is about to end or lacks a host. One from
// elsewhere is left alone.
func (f Folder) writeCertificate(hosts []string) error {
	if !f.lacks(CertFile) && f.lacks(caKeyFile) {
		return nil
	}
	authority, err := f.authority()
	if err != nil {
		return err
	}
	if old, err := tls.LoadX509KeyPair(f.Path(CertFile), f.Path(KeyFile)); err == nil {
		had := hostsOf(old.Leaf)
		lacking := slices.ContainsFunc(hosts, func(host string) bool { return !slices.Contains(had, host) })
		foreign := old.Leaf.CheckSignatureFrom(authority.Leaf) != nil
		expiring := time.Until(old.Leaf.NotAfter) <= renewal
		if foreign || !lacking && !expiring {
			return nil
		}
		hosts = append(hosts, had...)
	}
	cert, err := certs.Issue(authority, "ricstack", slices.Compact(slices.Sorted(slices.Values(hosts)))...)
	if err != nil {
		return err
	}
	return certs.Save(cert, f.Path(CertFile), f.Path(KeyFile))
}

func hostsOf(cert *x509.Certificate) []string {
	hosts := slices.Clone(cert.DNSNames)
	for _, ip := range cert.IPAddresses {
		hosts = append(hosts, ip.String())
	}
	return hosts
}

func (f Folder) authority() (*tls.Certificate, error) {
	if f.lacks(CAFile) {
		authority, err := certs.NewAuthority("ricstack " + rand.Text()[:8])
		if err != nil {
			return nil, err
		}
		return authority, certs.Save(authority, f.Path(CAFile), f.Path(caKeyFile))
	}
	pair, err := certs.Pair(f.Path(CAFile), f.Path(caKeyFile), nil)
	if err != nil {
		return nil, fmt.Errorf("the authority: %w", err)
	}
	return pair.Get(), nil
}
