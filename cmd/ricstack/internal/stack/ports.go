package stack

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net"
	"slices"
	"strings"
	"syscall"

	"github.com/ricstack/ricstack/deploy"
	"github.com/ricstack/ricstack/pkg/child"
)

// assignPorts returns the ports of all components by key, with the numbers that they have in this stack.
func assignPorts(opts Options) (map[string]deploy.Port, error) {
	ports := map[string]deploy.Port{}
	for _, c := range catalog() {
		for _, port := range c.Ports(deploy.Local) {
			key := deploy.PortKey(c.Name, port.Name)
			if chosen := opts.Ports[key]; chosen != 0 {
				port.Number = chosen
			} else if opts.FreePorts {
				free, err := freePort(port.Protocol)
				if err != nil {
					return nil, err
				}
				port.Number = free
			}
			ports[key] = port
		}
	}
	for key := range opts.Ports {
		if _, known := ports[key]; !known {
			return nil, fmt.Errorf("there is no port called %q; there are %s", key, strings.Join(slices.Sorted(maps.Keys(ports)), ", "))
		}
	}
	return ports, nil
}

// Free UDP ports come from below the range of child.FreePort, which reserves each TCP port by binding its UDP twin.
const firstUDPPort, udpPortCount = 12000, 7000

func freePort(protocol deploy.Protocol) (int, error) {
	if protocol != deploy.UDP {
		return child.FreePort()
	}
	for range 1000 {
		number := firstUDPPort + rand.N(udpPortCount)
		if checkFree(deploy.Port{Number: number, Protocol: deploy.UDP}) == nil {
			return number, nil
		}
	}
	return 0, errors.New("found no free UDP port on loopback")
}

// checkFree returns nil if a process could listen on the port now.
func checkFree(port deploy.Port) error {
	switch port.Protocol {
	case deploy.SCTP:
		return nil // the kernel may lack SCTP, and it is for the daemon to say what it does then
	case deploy.UDP:
		conn, err := net.ListenPacket("udp", child.Loopback(port.Number))
		if err != nil {
			return err
		}
		return conn.Close()
	default:
		return child.CheckPort(port.Number)
	}
}

// checkPorts names every port that is taken, before anything has been started.
func (l Layout) checkPorts() error {
	var problems []error
	owners := map[string]string{} // by transport and number
	for _, c := range l.running {
		for _, declared := range c.Ports(deploy.Local) {
			key := deploy.PortKey(c.Name, declared.Name)
			port := l.ports[key]
			socket := fmt.Sprint(port.Protocol.Transport(), port.Number)
			err := checkFree(port)
			switch {
			case owners[socket] != "":
				problems = append(problems, fmt.Errorf("%s and %s both want port %d", owners[socket], key, port.Number))
			case errors.Is(err, syscall.EADDRINUSE):
				problems = append(problems, fmt.Errorf("%s needs port %d for %s, and it is taken; choose another with --port %s=NUMBER, or use --free-ports",
					c.Name, port.Number, strings.ToUpper(port.Name), key))
			case err != nil:
				problems = append(problems, fmt.Errorf("%s: %w", key, err))
			}
			owners[socket] = key
		}
	}
	return errors.Join(problems...)
}
