// Package xapps is the mediator's southbound side: the RMR messages to xApps and from them. Start
// with [NewLink].
//
// Each address in the route of a policy type is a peer. A peer is sent policies only within a session,
// which lasts while nothing can have been lost: it ends when the TCP connection does, when the address
// leaves the route, and when the queue drops a message for it. Every session starts by resynchronising the
// xApp, so that it needs to do nothing but apply what it gets.
package xapps

import (
	"context"
	"errors"
	"strconv"
	"sync"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/grace"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/services/a1-mediator/internal/policy"
	"github.com/ricstack/ricstack/services/a1-mediator/internal/sendqueue"
)

// Settings shape the messages to xApps.
type Settings struct {
	Format        a1.Format `env:"A1_XAPP_FORMAT" help:"schema, or strings for xApps written against the Go mediator"`
	QueueMessages int       `env:"A1_QUEUE_MESSAGES" help:"messages that may wait for xApps before the oldest is dropped"`
	QueueMiB      int       `env:"A1_QUEUE_MIB" help:"the same limit in MiB"`
}

// Validate implements settings.Validator.
func (s Settings) Validate() error {
	if s.QueueMessages < 1 || s.QueueMiB < 1 {
		return errors.New("A1_QUEUE_MESSAGES and A1_QUEUE_MIB must be at least 1")
	}
	return nil
}

// A Link is the connection to the xApps. It is the mediator's policy.Sender.
type Link struct {
	daemon          *daemon.Daemon
	node            *rmr.Node
	settings        Settings
	droppedPolicies func(reason string, n int)
	mediator        *policy.Mediator // set by Serve
	// Job data has a queue of its own, so that a flood of it can neither delay nor displace a policy.
	policies, data *sendqueue.Queue
	peers          *peers
	askers         askers
}

// NewLink returns a link that queues messages. [Link.Serve] must be called to send them.
func NewLink(d *daemon.Daemon, node *rmr.Node, s Settings) *Link {
	// The names with "outbox" are in released metrics.
	l := &Link{daemon: d, node: node, settings: s, droppedPolicies: d.Drops("policy_outbox")}
	l.peers = newPeers(l)
	l.askers.byKey = map[peerKey]*asker{}
	newQueue := func(name string, opts sendqueue.Options) *sendqueue.Queue {
		opts.MaxMessages = s.QueueMessages
		opts.MaxBytes = s.QueueMiB << 20
		opts.Log = d.Log
		opts.Dropped = d.Drops(name)
		q := sendqueue.New(node, opts)
		d.Gauge("ricstack_a1_"+name+"_waiting", "Messages that have not yet reached every xApp.", func() float64 { return float64(q.Waiting()) })
		return q
	}
	// Every instance of an xApp has to enforce every policy, so here the members of a group do not take turns.
	l.policies = newQueue("policy_outbox", sendqueue.Options{EachMember: true, Missed: l.peers.noteMissed, Rerouted: l.peers.update})
	l.data = newQueue("data_outbox", sendqueue.Options{})
	d.Defer("job data", func(context.Context) error {
		if lost := l.data.Waiting(); lost > 0 { // policies are stored, and are sent after the restart
			d.Drops("data_outbox")("shutdown", lost)
			d.Log.Warnf("stopping with %d messages of job data unsent; they are lost", lost)
		}
		return nil
	})
	return l
}

// Serve adds the workers that send to xApps, and that handle what xApps send.
func (l *Link) Serve(mediator *policy.Mediator, ics ICS) {
	l.mediator = mediator
	l.daemon.Go("policies to xApps", l.sendPolicies)
	l.daemon.Go("job data to xApps", l.data.Run)
	newReceiver(l, ics).start()
}

func (l *Link) sendPolicies(ctx context.Context) {
	defer l.peers.stop() // only after the queue, which sends through them to the last
	flushing, cancel := grace.Extend(ctx, sendqueue.StopGrace)
	defer cancel()
	context.AfterFunc(flushing, l.peers.cancel) // ends the writes to xApps that do not read
	var queue sync.WaitGroup
	defer queue.Wait()
	queue.Go(func() { l.policies.Run(ctx) })
	for {
		select {
		case <-l.mediator.ActiveTypesChanged():
			l.peers.update()
		case <-ctx.Done():
			return
		}
	}
}

func routeKey(t a1.TypeID) rmr.Key { return rmr.Key{Type: rmr.TypeA1PolicyRequest, SubID: int32(t)} }

// A request is an encoded policy request.
type request struct {
	operation a1.Operation
	id        string
	writeID   string // empty in a replay
	payload   []byte
}

func (l *Link) encode(r a1.PolicyRequest, writeID string) (request, error) {
	payload, err := r.Encode(l.settings.Format)
	return request{r.Operation, string(r.InstanceID), writeID, payload}, err
}

// encodeReplay leaves out what cannot be encoded, which only a body that another program stored can be.
func (l *Link) encodeReplay(policies []a1.PolicyRequest) (requests []request) {
	for _, p := range policies {
		r, err := l.encode(p, "")
		if err != nil {
			l.daemon.Drops("from_xapps")("bad_stored_policy", 1)
			l.daemon.Log.WithError(err).WithField("policy", p.InstanceID).Warn("cannot encode a stored policy; xApps do not get it")
			continue
		}
		requests = append(requests, r)
	}
	return requests
}

// Send implements policy.Sender.
func (l *Link) Send(p a1.PolicyRequest, writeID string, done func()) (policy.Message, error) {
	r, err := l.encode(p, writeID)
	if err != nil {
		return nil, err
	}
	t := p.TypeID
	message := l.policies.Post(sendqueue.Content{
		RMR:  &rmr.Message{Type: rmr.TypeA1PolicyRequest, SubID: int32(t), Payload: r.payload},
		Send: func(addr string) error { return l.peers.send(peerKey{t, addr}, r) },
		Done: done,
	})
	l.copyToAskers(t, r)
	return message, nil
}

// Discard implements policy.Sender.
func (l *Link) Discard(t a1.TypeID, all bool) {
	l.policies.Discard(routeKey(t), all, "type_deleted", "the policy type was deleted")
}

// SendJobData queues one delivery of a job's data.
func (l *Link) SendJobData(data a1.JobData) error {
	payload, err := jsondoc.Encode(data)
	if err != nil {
		return err
	}
	m := rmr.NewMessage(rmr.TypeA1EIData, payload)
	if number, err := strconv.ParseUint(string(data.ID), 10, 31); err == nil {
		m.SubID = int32(number)
	}
	l.data.Post(sendqueue.Content{RMR: m})
	return nil
}
