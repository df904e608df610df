package child_test

import (
	"bufio"
	"net"
	"os/exec"
	"syscall"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/child"
)

func TestStopKillsAProcessThatIgnoresTheSignal(t *testing.T) {
	cmd := exec.Command("sh", "-c", `trap "" TERM; echo ready; read line`)
	if _, err := cmd.StdinPipe(); err != nil {
		t.Fatal(err)
	}
	out, _ := cmd.StdoutPipe()
	p, err := child.Start(cmd)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := bufio.NewReader(out).ReadString('\n'); err != nil {
		t.Fatal(err)
	}
	if err := p.Stop(syscall.SIGTERM, 10*time.Millisecond); err == nil || err.Error() != "signal: killed" {
		t.Errorf("got %v", err)
	}
}

func TestFreePortsAreDistinctAndUsable(t *testing.T) {
	seen := map[int]bool{}
	for range 300 {
		port, err := child.FreePort()
		if err != nil || seen[port] {
			t.Fatalf("port %d again, or %v", port, err)
		}
		seen[port] = true
		listener, err := net.Listen("tcp", child.Loopback(port))
		if err != nil || child.CheckPort(port) == nil {
			t.Fatalf("port %d: listen gave %v, or it still counts as free", port, err)
		}
		listener.Close()
	}
}
