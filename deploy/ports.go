package deploy

import (
	"maps"
	"slices"
	"strings"
)

// The names of the ports that the keys "port", "rmr" and "uses: [routes]" give a daemon.
const (
	HTTPPort  = "http"
	RMRPort   = "rmr"
	RoutePort = "rmr-route"
)

// defaultRoutePort is the C library's default for RMR_CTL_PORT.
const defaultRoutePort = 4561

// A Protocol is what a port speaks.
type Protocol string

// The protocols. HTTP is HTTPS in a deployment with TLS.
const (
	HTTP Protocol = "http"
	TCP  Protocol = "tcp"
	UDP  Protocol = "udp"
	SCTP Protocol = "sctp"
)

var protocols = []Protocol{HTTP, TCP, UDP, SCTP}

// Transport returns TCP, UDP or SCTP. Ports on different transports may have the same number.
func (p Protocol) Transport() Protocol {
	if p == HTTP {
		return TCP
	}
	return p
}

// A Port is one that a daemon listens on.
type Port struct {
	Name     string   `yaml:"-"`
	Number   int      `yaml:"number"`
	Protocol Protocol `yaml:"protocol"`
	// Variable, if set, tells the daemon where to listen, as "host:port".
	Variable string `yaml:"variable"`
}

// Address returns what a caller is told of the port at hostPort: a URL, or for plain TCP hostPort itself.
// The scheme is that of HTTP ports.
func (p Port) Address(scheme, hostPort string) string {
	switch p.Protocol {
	case HTTP:
		return scheme + "://" + hostPort
	case TCP:
		return hostPort
	default:
		return string(p.Protocol) + "://" + hostPort
	}
}

// Ports returns all of the daemon's ports with the target's numbers, the main HTTP port first.
func (d Daemon) Ports(t Target) []Port {
	ports := []Port{{Name: HTTPPort, Number: d.Port, Protocol: HTTP, Variable: "LISTEN_ADDR"}}
	if d.RMR != 0 {
		ports = append(ports, Port{Name: RMRPort, Number: d.RMR, Protocol: TCP})
	}
	if d.UsesService(Routes) {
		ports = append(ports, Port{Name: RoutePort, Number: defaultRoutePort, Protocol: TCP})
	}
	for _, name := range slices.Sorted(maps.Keys(d.MorePorts)) {
		port := d.MorePorts[name]
		port.Name = name
		ports = append(ports, port)
	}
	for i, port := range ports {
		if number, moved := d.movedPorts(t)[port.Name]; moved {
			ports[i].Number = number
		}
	}
	return ports
}

func (d Daemon) movedPorts(t Target) map[string]int {
	switch t {
	case Local:
		return d.Local.Ports
	case Compose:
		return d.Compose.Ports
	default:
		return nil
	}
}

// PublishedPorts returns the ports that the compose file publishes on the host. Route tables come from inside the network.
func (d Daemon) PublishedPorts() []Port {
	return slices.DeleteFunc(d.Ports(Compose), func(p Port) bool {
		return p.Name == RoutePort || slices.Contains(d.Compose.Unpublished, p.Name)
	})
}

// PortKey is how the manifest and the user name a port: "a1-mediator" for the main HTTP port, "a1-mediator.rmr" for another.
func PortKey(daemon, port string) string { return strings.TrimSuffix(daemon+"."+port, "."+HTTPPort) }

// FindPort returns the port that a [PortKey] names in a target, and its daemon.
func (m Manifest) FindPort(t Target, key string) (Daemon, Port, bool) {
	name, _, _ := strings.Cut(key, ".")
	d, found := m.Find(name)
	if !found || !d.In(t) {
		return Daemon{}, Port{}, false
	}
	for _, port := range d.Ports(t) {
		if PortKey(name, port.Name) == key {
			return d, port, true
		}
	}
	return Daemon{}, Port{}, false
}
