package xapps

import (
	"cmp"
	"context"
	"errors"
	"sync"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/rmr"
)

var errLeftRoute = errors.New("it is no longer in the route")

type peerKey struct {
	policyType a1.TypeID
	addr       string
}

// peers has one peer for each address that is to have a type's policies.
type peers struct {
	link    *Link
	ctx     context.Context
	cancel  context.CancelFunc
	running sync.WaitGroup

	updating sync.Mutex // held across an update, which calls the queue and so cannot hold mu

	mu     sync.Mutex
	byType map[a1.TypeID]map[string]*peer // the inner maps are replaced, and never changed
}

func newPeers(link *Link) *peers {
	ps := &peers{link: link}
	ps.ctx, ps.cancel = context.WithCancel(context.Background())
	return ps
}

func (ps *peers) ofType(t a1.TypeID) map[string]*peer {
	ps.mu.Lock()
	defer ps.mu.Unlock()
	return ps.byType[t]
}

// update starts and stops peers. It goes by the queue's routes and not by the node's, so that no address
// can leave them and return unnoticed.
func (ps *peers) update() {
	ps.updating.Lock()
	defer ps.updating.Unlock()
	if ps.ctx.Err() != nil {
		return
	}
	next := map[a1.TypeID]map[string]*peer{}
	var started []*peer
	for _, t := range ps.link.mediator.ActiveTypes() {
		current := ps.ofType(t.ID)
		wanted := map[string]*peer{}
		for _, addr := range append(ps.link.policies.Destinations(routeKey(t.ID)), t.Receivers...) {
			if wanted[addr] == nil {
				wanted[addr] = current[addr]
			}
			if wanted[addr] == nil {
				wanted[addr] = newPeer(ps.ctx, ps.link, peerKey{t.ID, addr})
				started = append(started, wanted[addr])
			}
			wanted[addr].typeDeleted.Store(t.Deleted)
		}
		next[t.ID] = wanted
	}
	ps.mu.Lock()
	previous := ps.byType
	ps.byType = next
	ps.mu.Unlock()

	for t, ofType := range previous {
		for addr, p := range ofType {
			if next[t][addr] == nil {
				p.cancel()
			}
		}
	}
	for _, p := range started {
		ps.running.Go(p.run)
	}
}

func (ps *peers) stop() {
	ps.updating.Lock()
	ps.cancel()
	ps.updating.Unlock()
	ps.running.Wait()
}

func (ps *peers) send(key peerKey, r request) error {
	p := ps.ofType(key.policyType)[key.addr]
	if p == nil { // the queue may be ahead of the update that follows a new type or route
		ps.update()
		p = ps.ofType(key.policyType)[key.addr]
	}
	if p == nil {
		return errLeftRoute
	}
	return p.send(r)
}

func (ps *peers) noteMissed(policyType int32, addr string) {
	if p := ps.ofType(a1.TypeID(policyType))[addr]; p != nil {
		p.resync()
	}
}

// senderOf returns the peer that a message came from, or nil if that is not known.
func (ps *peers) senderOf(t a1.TypeID, from origin) *peer {
	ofType := ps.ofType(t)
	for _, p := range ofType {
		if s := p.current.Load(); s != nil && s.isTagOf(from) {
			return p
		}
	}
	if p := cmp.Or(ofType[from.name], ofType[from.ip]); p != nil {
		return p
	}
	for _, p := range ofType {
		if s := p.current.Load(); s != nil && s.leadsTo(from) {
			return p
		}
	}
	return nil
}

// An origin is what a message tells of its sender.
type origin struct {
	name, ip string // each with the port
	xid      string
}

func originOf(m *rmr.Message) origin { return origin{m.Src, m.SrcIP, string(m.XID)} }
