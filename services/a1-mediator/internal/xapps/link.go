// Package xapps is the mediator's southbound side: the RMR messages to xApps and from them. Start
// with [NewLink].
package xapps

import (
	"context"
	"errors"
	"strconv"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/rmr"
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
	daemon *daemon.Daemon
	node   *rmr.Node
	format a1.Format
	// Job data has a queue of its own, so that a flood of it can neither delay nor displace a policy.
	policies, data *sendqueue.Queue
}

// NewLink adds the sending side to the daemon. [Link.Serve] adds the receiving side.
func NewLink(d *daemon.Daemon, node *rmr.Node, s Settings) *Link {
	start := func(name string) *sendqueue.Queue {
		q := sendqueue.New(node, sendqueue.Options{MaxMessages: s.QueueMessages, MaxBytes: s.QueueMiB << 20, Log: d.Log, Dropped: d.Drops(name)})
		d.Go(name, q.Run)
		d.Gauge("ricstack_a1_"+name+"_waiting", "Messages that have not yet reached every xApp.", func() float64 { return float64(q.Waiting()) })
		return q
	}
	// The two names are in released metrics.
	l := &Link{daemon: d, node: node, format: s.Format, policies: start("policy_outbox"), data: start("data_outbox")}
	d.Defer("job data", func(context.Context) error {
		if lost := l.data.Waiting(); lost > 0 { // policies are stored, and are sent after the restart
			d.Drops("data_outbox")("shutdown", lost)
			d.Log.Warnf("stopping with %d messages of job data unsent; they are lost", lost)
		}
		return nil
	})
	return l
}

// Send implements policy.Sender. The write's id is the message's transaction id.
func (l *Link) Send(r a1.PolicyRequest, writeID string, done func()) (func() []a1.Delivery, error) {
	payload, err := r.Encode(l.format)
	if err != nil {
		return nil, err
	}
	m := &rmr.Message{Type: rmr.TypeA1PolicyRequest, SubID: int32(r.TypeID), XID: []byte(writeID), Payload: payload}
	return l.policies.Post(m, done).Deliveries, nil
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
	l.data.Post(m, nil)
	return nil
}
