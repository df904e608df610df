package child_test

import (
	"net"
	"os/exec"
	"sync"
	"testing"

	"github.com/ricstack/ricstack/pkg/child"
)

func TestFreePortIsUsableWhileProcessesStart(t *testing.T) {
	done := make(chan struct{})
	var wg sync.WaitGroup
	wg.Go(func() {
		defer close(done)
		for range 100 {
			if err := exec.Command("true").Run(); err != nil {
				t.Error(err)
			}
		}
	})
	defer wg.Wait()
	for range 300 { // no more, since each stays reserved on the whole machine
		port, err := child.FreePort()
		if err != nil {
			t.Fatal(err)
		}
		listener, err := net.Listen("tcp", child.Loopback(port))
		if err != nil {
			t.Fatal(err)
		}
		listener.Close()
		select {
		case <-done:
			return
		default:
		}
	}
}
