package hostkeys_test

import (
	"crypto/ed25519"
	"net"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/knownhosts"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"github.com/ricstack/ricstack/pkg/hostkeys"
)

// PowerShell's "ssh-keyscan node > known_hosts" writes UTF-16.
func TestFileFromWindows(t *testing.T) {
	key, _ := ssh.NewPublicKey(ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)).Public())
	for _, enc := range []encoding.Encoding{unicode.UTF8BOM, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)} {
		path := filepath.Join(t.TempDir(), "known_hosts")
		text, _ := enc.NewEncoder().String(knownhosts.Line([]string{"node:22"}, key) + "\r\n")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		hosts, err := hostkeys.New(path, "")
		if err == nil {
			err = hosts.Check("node:22", &net.TCPAddr{}, key)
		}
		if err != nil {
			t.Errorf("%v: %v", enc, err)
		}
	}
}
