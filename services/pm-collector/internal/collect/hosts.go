package collect

import (
	"context"
	"net/url"
	"strings"
	"sync"
)

// hostLimits bound the fetches from each file server. Many nodes may share one, and a server refuses
// connections past a limit of its own: OpenSSH's default MaxStartups is ten that have not logged in yet.
type hostLimits struct {
	limit int

	mu    sync.Mutex
	hosts map[string]*hostLimit // those with a fetch in progress or waiting
}

type hostLimit struct {
	slots semaphore
	users int
}

// acquire waits until the server of a location has fewer fetches in progress than the limit.
func (h *hostLimits) acquire(ctx context.Context, location string) (release func(), _ error) {
	var name string // stays empty for a location that is no URL, whose fetch fails at once
	if u, err := url.Parse(location); err == nil {
		name = u.Scheme + "://" + strings.ToLower(u.Host)
	}
	h.mu.Lock()
	if h.hosts[name] == nil {
		h.hosts[name] = &hostLimit{slots: make(semaphore, h.limit)}
	}
	host := h.hosts[name]
	host.users++
	h.mu.Unlock()

	leave := func() {
		h.mu.Lock()
		defer h.mu.Unlock()
		host.users--
		if host.users == 0 {
			delete(h.hosts, name)
		}
	}
	if err := host.slots.acquire(ctx); err != nil {
		leave()
		return nil, err
	}
	return func() {
		host.slots.release()
		leave()
	}, nil
}
