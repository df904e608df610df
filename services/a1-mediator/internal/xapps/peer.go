package xapps

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/wake"
)

// A peer is one address that is to have exactly the stored policies of one type.
type peer struct {
	peerKey
	link        *Link
	ctx         context.Context // ends when the address is no longer wanted
	cancel      context.CancelFunc
	typeDeleted atomic.Bool
	changed     wake.Signal // a session has begun, or is called for
	current     atomic.Pointer[session]
	// overrunResyncs keeps an xApp that answers only now and then from being resynchronised without end.
	overrunResyncs *rate.Limiter

	// sending is held while a session opens and while a message is written, which may block for as long as
	// the xApp does not read.
	sending sync.Mutex
	tasks   sync.WaitGroup // of the sessions
}

func newPeer(ctx context.Context, link *Link, key peerKey) *peer {
	p := &peer{peerKey: key, link: link, changed: wake.New(), overrunResyncs: rate.NewLimiter(rate.Every(confirmAfter), 1)}
	p.ctx, p.cancel = context.WithCancel(ctx)
	return p
}

// run opens a session whenever there is none and the xApp may lack something.
func (p *peer) run() {
	pause := retry.Backoff{Min: 20 * time.Millisecond, Max: time.Second}
	wasNeeded := false
	for p.ctx.Err() == nil {
		s, err := p.openIfNeeded(wasNeeded)
		wasNeeded = errors.Is(err, rmr.ErrPeerDown) // saves asking the store at each attempt
		switch {
		case err != nil: // the queue logs this once a message has to wait
			pause.Wait(p.ctx, p.changed)
		case s == nil:
			select {
			case <-p.changed:
			case <-p.ctx.Done():
			}
		default:
			opened := time.Now()
			<-s.ctx.Done()
			if time.Since(opened) > pause.Max {
				pause.Reset()
			}
			pause.Wait(p.ctx, nil)
		}
	}
	p.sending.Lock() // no session opens after this
	defer p.sending.Unlock()
	p.tasks.Wait()
}

// openIfNeeded returns the session, or nil if there is none and nothing to send.
func (p *peer) openIfNeeded(wasNeeded bool) (*session, error) {
	s := p.current.Load()
	if !wasNeeded && (s == nil || s.ctx.Err() != nil) {
		needed, err := p.link.mediator.NeedsResync(p.ctx, p.policyType, p.addr)
		if err != nil || !needed {
			return nil, err
		}
	}
	return p.session()
}

// session returns the open session, and opens one if there is none.
func (p *peer) session() (*session, error) {
	p.sending.Lock()
	defer p.sending.Unlock()
	return p.sessionLocked()
}

func (p *peer) sessionLocked() (*session, error) {
	if p.ctx.Err() != nil {
		return nil, errLeftRoute
	}
	if s := p.current.Load(); s != nil && s.isOpen() {
		return s, nil
	}
	s, err := openSession(p)
	if err == nil {
		p.changed.Raise()
	}
	return s, err
}

// send writes the message about one write.
func (p *peer) send(r request) error {
	p.sending.Lock()
	defer p.sending.Unlock()
	s, err := p.sessionLocked()
	if err != nil {
		return err
	}
	return s.send(r, nil)
}

// resync has a new session opened. It never blocks.
func (p *peer) resync() {
	if s := p.current.Load(); s != nil {
		s.end()
	}
	p.changed.Raise()
}
