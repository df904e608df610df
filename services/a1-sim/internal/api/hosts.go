package api

import (
	"context"
	"net"
	"slices"
	"strings"
	"sync"
	"time"
)

const (
	maxHosts      = 1000
	lookupTimeout = 2 * time.Second
	hostsAreOff   = "logging_of_remote_host_names_not_enabled"
)

// hosts are the callers of A1. Their names are looked up when they are asked for, so that no A1
// request waits for DNS.
type hosts struct {
	enabled bool

	mu        sync.Mutex
	addresses []string
}

func (h *hosts) note(c call) {
	address := hostsAreOff
	if h.enabled {
		address = c.RemoteIP()
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(h.addresses) < maxHosts && !slices.Contains(h.addresses, address) {
		h.addresses = append(h.addresses, address)
	}
}

// names has the address of each caller whose name is not found.
func (h *hosts) names(ctx context.Context) string {
	h.mu.Lock()
	names := slices.Clone(h.addresses)
	h.mu.Unlock()
	if h.enabled {
		ctx, cancel := context.WithTimeout(ctx, lookupTimeout)
		defer cancel()
		var lookups sync.WaitGroup
		for i, address := range names {
			lookups.Go(func() {
				if found, _ := net.DefaultResolver.LookupAddr(ctx, address); len(found) > 0 {
					names[i] = strings.TrimSuffix(found[0], ".")
				}
			})
		}
		lookups.Wait()
	}
	slices.Sort(names)
	return strings.Join(slices.Compact(names), ",")
}
