package child

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"net"
	"strconv"
	"sync"
	"syscall"
)

// Ports come from below the range that kernels use for outgoing connections, so that one stays
// free until the child binds it, and while the child is restarted.
const firstPort, portCount = 20000, 12000

// reservations keep the UDP twin of each port that was handed out, which is how FreePort in this
// and in other processes knows to leave the TCP port alone.
var reservations sync.Map

// FreePort returns a TCP port that is free on loopback, and that no other call of FreePort on this
// machine returns while this process lives.
func FreePort() (int, error) {
	for range 1000 {
		port := firstPort + rand.N(portCount)
		twin, err := net.ListenPacket("udp", Loopback(port))
		if err != nil {
			continue
		}
		if CheckPort(port) == nil {
			reservations.Store(port, twin)
			return port, nil
		}
		_ = twin.Close()
	}
	return 0, errors.New("child: found no free port on loopback")
}

// CheckPort returns nil if a process could listen on this loopback port now.
func CheckPort(port int) error {
	if port < 0 || port > math.MaxUint16 {
		return fmt.Errorf("%d is not a port number", port)
	}
	// A process that was being started meanwhile would hold a copy of the socket, and so the port,
	// until its exec. Package net cannot be used under this lock, which it takes on some systems.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	socket, err := syscall.Socket(syscall.AF_INET, syscall.SOCK_STREAM, 0)
	if err == nil {
		defer syscall.Close(socket)
		err = syscall.SetsockoptInt(socket, syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1) // as net.Listen does
	}
	if err == nil {
		err = syscall.Bind(socket, &syscall.SockaddrInet4{Port: port, Addr: [4]byte{127, 0, 0, 1}})
	}
	if err != nil {
		return fmt.Errorf("listen on %s: %w", Loopback(port), err)
	}
	return nil
}

// Loopback returns "127.0.0.1:port".
func Loopback(port int) string { return "127.0.0.1:" + strconv.Itoa(port) }
