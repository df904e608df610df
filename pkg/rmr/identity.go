package rmr

import (
	"cmp"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"
)

// An identity is how a node is known to others.
type identity struct {
	envelope
	self []string // src, and each of the node's own ip:port
}

func identify(cfg Config, bound *net.TCPAddr) (identity, error) {
	name := cfg.Name
	ips := []netip.Addr{bound.AddrPort().Addr().Unmap()}
	if bound.IP.IsUnspecified() {
		ips = addressesOf(net.InterfaceAddrs())
		if name == "" {
			name = shortHostname()
		}
	}
	if name == "" {
		name = withoutPort(cfg.Addr)
	}

	var id identity
	id.src = joinAddr(name, bound.Port)
	if len(id.src) >= addrField {
		return id, fmt.Errorf("the name %q is longer than the %d bytes that a frame has for it; set a shorter RMR_SRC_ID", id.src, addrField-1)
	}
	id.self = []string{id.src}
	for _, ip := range ips {
		id.self = append(id.self, joinAddr(ip.String(), bound.Port))
	}
	id.srcIP = id.src
	if !cfg.NameOnly && len(ips) > 0 {
		id.srcIP = id.self[1]
	}
	return id, nil
}

// addressesOf returns the addresses that a peer could dial, the most useful first.
func addressesOf(addrs []net.Addr, _ error) []netip.Addr {
	var ips []netip.Addr
	for _, addr := range addrs {
		if prefix, err := netip.ParsePrefix(addr.String()); err == nil && !prefix.Addr().IsLinkLocalUnicast() {
			ips = append(ips, prefix.Addr())
		}
	}
	rank := func(ip netip.Addr) int {
		if ip.IsLoopback() {
			return 1000 + ip.BitLen()
		}
		return ip.BitLen()
	}
	slices.SortStableFunc(ips, func(a, b netip.Addr) int { return rank(a) - rank(b) })
	return ips
}

func shortHostname() string {
	host, _ := os.Hostname()
	short, _, _ := strings.Cut(host, ".")
	return cmp.Or(short, "localhost")
}

func joinAddr(host string, port int) string { return net.JoinHostPort(host, strconv.Itoa(port)) }
