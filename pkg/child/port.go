package child

import (
	"errors"
	"math/rand/v2"
	"net"
	"strconv"
	"sync"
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
	listener, err := net.Listen("tcp", Loopback(port))
	if err != nil {
		return err
	}
	return listener.Close()
}

// Loopback returns "127.0.0.1:port".
func Loopback(port int) string { return "127.0.0.1:" + strconv.Itoa(port) }
