// Package interop runs ricstack against the C RMR library. RMR_LIB_DIR must name a folder that
// holds librmr_si.so; without it these tests are skipped.
package interop

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/realtest"
)

// buildCPeer compiles testdata/peer.c against the library.
func buildCPeer(t testing.TB) string {
	t.Helper()
	if os.Getenv("RMR_LIB_DIR") == "" {
		t.Skip("needs the C library: set RMR_LIB_DIR")
	}
	lib, err := filepath.Abs(os.Getenv("RMR_LIB_DIR"))
	if err != nil {
		t.Fatal(err)
	}
	program := filepath.Join(t.TempDir(), "peer")
	if out, err := exec.Command("cc", "-O2", "-o", program, "testdata/peer.c", "-L"+lib, "-Wl,-rpath,"+lib, "-lrmr_si", "-lpthread", "-lm").CombinedOutput(); err != nil {
		t.Fatalf("cc: %v\n%s", err, out)
	}
	return program
}

// A peer is a process that obeys the commands of testdata/peer.c.
type peer struct {
	t       testing.TB
	addr    string
	in      io.Writer
	answers chan string
	process *child.Process
}

// startPeer runs the program on loopback, with no route manager unless env names one.
func startPeer(t testing.TB, program string, env ...string) *peer {
	t.Helper()
	port := realtest.FreePort(t)
	cmd := exec.Command(program, strconv.Itoa(port))
	cmd.Env = append([]string{actAsPeer + "=1", "RMR_BIND_IF=127.0.0.1", "RMR_SRC_ID=127.0.0.1", "RMR_RTG_SVC=-1", "RMR_LOG_VLEVEL=0"}, env...)
	in, _ := cmd.StdinPipe()
	out, _ := cmd.StdoutPipe()
	process, err := child.Start(cmd)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(process.Kill)
	p := &peer{t: t, addr: child.Loopback(port), in: in, answers: make(chan string, 1), process: process}
	go func() {
		defer close(p.answers)
		lines := bufio.NewReader(out)
		for {
			line, err := lines.ReadString('\n')
			if err != nil {
				return
			}
			p.answers <- strings.TrimSpace(line)
		}
	}()
	await.NoError(t, func() error {
		socket, err := net.Dial("tcp", p.addr)
		if err == nil {
			socket.Close()
		}
		return err
	})
	return p
}

func (p *peer) tell(format string, args ...any) { fmt.Fprintf(p.in, format+"\n", args...) }

func (p *peer) answer() string { return await.Receive(p.t, p.answers) }

func (p *peer) ask(format string, args ...any) string {
	p.tell(format, args...)
	return p.answer()
}

func (p *peer) want(format string, args ...any) {
	p.t.Helper()
	if got, want := p.answer(), fmt.Sprintf(format, args...); got != want {
		p.t.Fatalf("the peer says\n%s\nwant\n%s", got, want)
	}
}

func (p *peer) awaitRoutes() *peer {
	await.Equal(p.t, "1", func() string { return p.ask("ready") })
	return p
}
