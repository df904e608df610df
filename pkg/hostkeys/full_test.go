package hostkeys_test

import (
	"crypto/ed25519"
	"net"
	"syscall"
	"testing"

	"golang.org/x/crypto/ssh"

	"github.com/ricstack/ricstack/pkg/hostkeys"
)

func TestFullDiskLeavesNoHalfLine(t *testing.T) {
	dir := t.TempDir()
	learn := func() error {
		hosts, err := hostkeys.New("", dir)
		if err != nil {
			return err
		}
		key, _ := ssh.NewPublicKey(make(ed25519.PublicKey, ed25519.PublicKeySize))
		return hosts.Check("gnb-1:22", &net.TCPAddr{}, key)
	}
	var usual syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual); err != nil {
		t.Fatal(err)
	}
	if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 30, Max: usual.Max}); err != nil {
		t.Fatal(err)
	}
	refused := learn()
	if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual); err != nil {
		t.Fatal(err)
	}
	if err := learn(); refused == nil || err != nil {
		t.Errorf("without room: %v; with room: %v", refused, err)
	}
}
