package proxy

import "sync"

// A limiter counts the requests in progress to each server, so that one that hangs cannot take all the gateway's
// connections from the others.
type limiter struct {
	max int

	mu       sync.Mutex
	inFlight map[string]int
}

// acquire reports whether the server may have one more request. If so, the caller must call release.
func (l *limiter) acquire(server string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.inFlight[server] >= l.max {
		return false
	}
	l.inFlight[server]++
	return true
}

func (l *limiter) release(server string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.inFlight[server]--
	if l.inFlight[server] == 0 {
		delete(l.inFlight, server)
	}
}
