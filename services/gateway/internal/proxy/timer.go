package proxy

import (
	"errors"
	"io"
	"net/http"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/stall"
)

// errTimeout is the cause with which a request is cancelled when the daemon has been silent for RESPONSE_TIMEOUT.
var errTimeout = errors.New("the daemon was silent for too long")

// An answerTimer bounds each wait for the daemon until its answer begins: to take the next part of the body, or to
// answer. Unlike http.Transport's ResponseHeaderTimeout, it leaves out the gateway's own stalls and covers the upload.
type answerTimer struct {
	timeout time.Duration
	expire  func()

	mu       sync.Mutex
	cancel   func() bool // nil while the timer is paused
	finished bool
}

// restart gives the daemon the whole timeout from now.
func (t *answerTimer) restart() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.pauseLocked()
	if !t.finished {
		t.cancel = stall.AfterFunc(t.timeout, t.expire)
	}
}

func (t *answerTimer) pause() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.pauseLocked()
}

func (t *answerTimer) pauseLocked() {
	if t.cancel != nil {
		t.cancel()
		t.cancel = nil
	}
}

// finish stops the timer for good. The body may still be read after the answer has begun.
func (t *answerTimer) finish() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.finished = true
	t.pauseLocked()
}

// A watchedBody tells the caller's failure or slowness in sending from the daemon's in answering.
type watchedBody struct {
	io.ReadCloser
	timer *answerTimer

	mu  sync.Mutex
	err error
}

func (b *watchedBody) Read(p []byte) (int, error) {
	b.timer.pause()
	defer b.timer.restart()
	n, err := b.ReadCloser.Read(p)
	if err != nil && err != io.EOF && !errors.Is(err, http.ErrBodyReadAfterClose) {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.err = err
	}
	return n, err
}

func (b *watchedBody) failure() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.err
}
