package xapps

import (
	"context"
	"crypto/rand"
	"errors"
	"strings"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/wake"
	"github.com/ricstack/ricstack/services/a1-mediator/internal/policy"
)

const (
	// confirmAfter is when a DELETE counts as received by an xApp that does not report it. By then TCP would
	// have given up on a connection that does not get through.
	confirmAfter = 16 * time.Minute
	// confirmDeletedTypeAfter is the same once the type is deleted, which leaves no time for that.
	confirmDeletedTypeAfter = 2 * time.Second
	// maxUnconfirmed bounds the deletes that wait for either.
	maxUnconfirmed = 100_000
	// tagLen is what a transaction id has room for after a write's id.
	tagLen = 5
)

// A session is the time during which an xApp gets every message of a type, on one TCP connection.
type session struct {
	peer   *peer
	conn   *rmr.Connection
	ctx    context.Context
	end    context.CancelFunc
	window *window
	// tag ends each transaction id. An xApp that replies returns it, and so shows which name it goes by.
	tag string
	// stopResync ends the replay with which the session starts.
	stopResync context.CancelFunc

	mu   sync.Mutex
	name string // the xApp's own, once it is known
	// created has the policies whose CREATE has been sent, so that the resync need not repeat them. It is nil
	// once that is over.
	created     map[string]bool
	unconfirmed map[string]*sentDelete // by policy id
	age         time.Duration          // counted in ticks, which leaves out our own stalls
}

type sentDelete struct {
	writeID string
	sentAt  time.Duration // the session's age
	// unanswered is above 1 if the id was deleted repeatedly. Only the last report is about this write.
	unanswered int
}

// openSession needs p.sending. Missed deletes go before anything else, since an xApp may refuse a new policy
// that conflicts with one that it should no longer have.
func openSession(p *peer) (*session, error) {
	conn, err := p.link.node.Connect(p.ctx, p.addr)
	if err != nil {
		return nil, err
	}
	s := &session{
		peer: p, conn: conn, window: newWindow(), tag: rand.Text()[:tagLen],
		created: map[string]bool{}, unconfirmed: map[string]*sentDelete{},
	}
	if last := p.current.Load(); last != nil && *last.conn == *conn {
		s.window = last.window // the xApp is the same process, and may still be working through what it was sent
	}
	s.ctx, s.end = context.WithCancel(p.ctx)
	resyncing, stopResync := context.WithCancel(s.ctx)
	s.stopResync = stopResync
	p.current.Store(s) // from here on, a message that the queue drops ends the session

	detach, err := s.sendMissedDeletesAndAttach()
	if err != nil {
		s.end()
		return nil, err
	}
	p.tasks.Go(func() {
		defer detach()
		s.watch()
	})
	p.tasks.Go(func() { s.resync(resyncing) })
	return s, nil
}

// sendMissedDeletesAndAttach attaches last, so that nothing more is kept for an xApp that does not read.
func (s *session) sendMissedDeletesAndAttach() (detach func(), _ error) {
	p := s.peer
	for _, d := range p.link.mediator.MissedDeletions(p.policyType, p.addr) {
		r, err := p.link.encode(a1.PolicyRequest{Operation: a1.Delete, TypeID: d.Type, InstanceID: jsondoc.ID(d.ID)}, d.WriteID)
		if err != nil {
			return nil, err
		}
		if err := s.send(r, nil); err != nil && !errors.Is(err, rmr.ErrTooLarge) {
			return nil, err
		}
	}
	return p.link.mediator.Attach(p.ctx, p.policyType, p.addr)
}

func (s *session) isOpen() bool {
	if wake.Closed(s.conn.Done()) {
		s.end()
	}
	return s.ctx.Err() == nil
}

// watch confirms deletes by their age, until the session or its connection ends.
func (s *session) watch() {
	defer s.end()
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	for {
		select {
		case <-s.ctx.Done():
			return
		case <-s.conn.Done():
			return
		case <-ticker.C:
			for _, d := range s.tick(time.Second) {
				s.peer.link.mediator.ConfirmDeletion(d, s.peer.addr)
			}
			if name := s.ownName(); name != "" && name != s.peer.addr {
				s.peer.link.mediator.ForgetAlias(s.peer.policyType, name)
			}
		}
	}
}

// tick returns the deletes that have become old enough to count as received.
func (s *session) tick(elapsed time.Duration) (received []policy.Deletion) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.age += elapsed
	limit := confirmAfter
	if s.peer.typeDeleted.Load() && !s.window.answersDeletes() {
		limit = confirmDeletedTypeAfter
	} else if s.age%time.Minute != 0 { // there may be many to go through
		return nil
	}
	for id, sent := range s.unconfirmed {
		if s.age-sent.sentAt >= limit {
			received = append(received, s.deletion(id, sent.writeID))
			delete(s.unconfirmed, id)
		}
	}
	return received
}

func (s *session) deletion(id, writeID string) policy.Deletion {
	return policy.Deletion{Key: policy.Key{Type: s.peer.policyType, ID: id}, WriteID: writeID}
}

// send writes one request, as the answer to a query if that is not nil. It needs peer.sending.
func (s *session) send(r request, query *rmr.Message) error {
	s.window.acquire(s.ctx, r.operation)
	s.noteSent(r) // first, since the report may come before the write returns
	return s.write(r.payload, r.writeID, query)
}

func (s *session) write(payload []byte, writeID string, query *rmr.Message) error {
	m := &rmr.Message{Type: rmr.TypeA1PolicyRequest, SubID: int32(s.peer.policyType), XID: []byte(writeID + s.tag), Payload: payload}
	if query != nil {
		m.XID = query.XID
		m.Meid = query.Meid
		m.Trace = query.Trace
	}
	// Not the session's context: its end must not abandon a write that a later one could then overtake.
	return s.conn.Deliver(s.peer.ctx, m)
}

func (s *session) noteSent(r request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if r.operation == a1.Create && s.created != nil {
		s.created[r.id] = true
	}
	if r.operation != a1.Delete {
		return
	}
	link := s.peer.link
	if s.unconfirmed[r.id] == nil {
		if len(s.unconfirmed) >= maxUnconfirmed {
			link.mediator.ConfirmDeletion(s.deletion(r.id, r.writeID), s.peer.addr) // being written has to do
			return
		}
		s.unconfirmed[r.id] = new(sentDelete)
	}
	sent := s.unconfirmed[r.id]
	sent.writeID = r.writeID
	sent.sentAt = s.age
	sent.unanswered++
}

// noteReport takes a report that came from the session's xApp.
func (s *session) noteReport(r a1.PolicyResponse, from origin) {
	p := s.peer
	if s.window.release(r.Status) && p.overrunResyncs.Allow() {
		p.resync()
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.isTagOf(from) {
		s.name = from.name
	}
	id := string(r.InstanceID)
	if sent := s.unconfirmed[id]; sent != nil && r.Status == a1.StatusDeleted {
		sent.unanswered--
		if sent.unanswered == 0 {
			delete(s.unconfirmed, id)
			p.link.mediator.ConfirmDeletion(s.deletion(id, sent.writeID), p.addr)
		}
	}
}

func (s *session) ownName() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.name
}

func (s *session) isTagOf(from origin) bool { return strings.HasSuffix(from.xid, s.tag) }

func (s *session) leadsTo(from origin) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.ctx.Err() == nil && from.name != "" && (from.name == s.name || from.ip == s.conn.RemoteAddr())
}

// resync sends a CREATE for each stored policy that has not had one in this session.
func (s *session) resync(ctx context.Context) {
	err := s.replay(ctx, nil)
	if err != nil && ctx.Err() == nil && !errors.Is(err, policy.ErrNotFound) {
		s.end()
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.created = nil
}

// replay sends the stored policies in their place among the writes. A query is answered with all of them.
func (s *session) replay(ctx context.Context, query *rmr.Message) error {
	p := s.peer
	queue := func(policies []a1.PolicyRequest) (wait func() error) {
		return s.inOrder(ctx, func() error {
			for _, r := range p.link.encodeReplay(policies) {
				if query == nil && s.wasCreated(r.id) {
					continue
				}
				if err := s.send(r, query); err != nil && !errors.Is(err, rmr.ErrTooLarge) {
					return err
				}
			}
			return nil
		})
	}
	return retryWhileStoreIsDown(ctx, func() error { return p.link.mediator.Replay(ctx, p.policyType, queue) })
}

func (s *session) wasCreated(id string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.created[id]
}

// inOrder calls send after the messages that now wait for the peer, unless ctx has ended by then.
func (s *session) inOrder(ctx context.Context, send func() error) (wait func() error) {
	p := s.peer
	return p.link.policies.Batch(ctx, p.addr, func() error {
		p.sending.Lock()
		defer p.sending.Unlock()
		if err := ctx.Err(); err != nil {
			return err
		}
		return send()
	})
}
