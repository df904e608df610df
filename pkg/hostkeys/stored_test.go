package hostkeys_test

import (
	"crypto/ed25519"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh"

	"github.com/ricstack/ricstack/pkg/hostkeys"
)

// firstRelease is the file as the first release keeps it in DATA_DIR. It is never edited.
const firstRelease = "[gnb-1]:2222 ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIDtqJ7zOtqQtYqOo0CpvDXNlMhV3HeJDpjrASKGLWdop\n"

func TestLearntKeysSurviveRestart(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "known_hosts"), []byte(firstRelease), 0o600); err != nil {
		t.Fatal(err)
	}
	hosts, err := hostkeys.New("", dir)
	if err != nil {
		t.Fatal(err)
	}
	check := func(seed byte) error {
		key, _ := ssh.NewPublicKey(ed25519.NewKeyFromSeed(append(make([]byte, ed25519.SeedSize-1), seed)).Public())
		return hosts.Check("gnb-1:2222", &net.TCPAddr{}, key)
	}
	if err := check(1); err == nil || !strings.Contains(err.Error(), "is not the one in") {
		t.Errorf("another key: %v", err)
	}
	if err := check(0); err != nil {
		t.Errorf("the node's key: %v", err)
	}
}
