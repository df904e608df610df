package policy

import (
	"context"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/fault"
)

// An xApp that takes a new handler id at each start would otherwise make a policy grow for ever.
const (
	maxReports      = 256 // for one policy; past it the oldest goes
	maxHandlerIDLen = 256
)

// Report stores a handler's answer, which came from the RMR address given.
func (m *Mediator) Report(ctx context.Context, r a1.PolicyResponse, from string) error {
	if len(r.HandlerID) > maxHandlerIDLen {
		return fault.New(ErrInvalid, "/handler_id: is longer than %d bytes", maxHandlerIDLen)
	}
	key := Key{r.TypeID, string(r.InstanceID)}
	return m.withInstance(ctx, key, func(ctx context.Context, in Instance, found bool) error {
		if !found {
			return notFound(key)
		}
		wasInForce := in.InForce()
		before := in
		report := a1.Report{HandlerID: string(r.HandlerID), Status: r.Status, From: from, At: time.Now().UTC()}
		// A report without a handler id was taken over from the Go original, which kept only the
		// last one from any handler.
		in.Reports = slices.DeleteFunc(in.Reports, func(old a1.Report) bool { return old.HandlerID == report.HandlerID || old.HandlerID == "" })
		in.Reports = append(in.Reports[max(0, len(in.Reports)+1-maxReports):], report)
		if in.InForce() != wasInForce {
			m.noteStatusChange(&in)
		}
		if err := m.store.PutProgress(ctx, in); err != nil {
			return err
		}
		m.notifications.update(before, in)
		return nil
	})
}

// Journey tells what became of the last write to a policy. That of a deleted one can be read while
// its status lingers, and for as long as the message has not left.
func (m *Mediator) Journey(ctx context.Context, key Key) (j a1.Journey, err error) {
	err = m.withInstance(ctx, key, func(_ context.Context, in Instance, _ bool) error {
		if in.expired() && in.Write.Unsent == "" {
			return notFound(key)
		}
		if message := m.pendingOf(in); message != nil {
			in.Write.Deliveries = message.Deliveries()
		}
		j = a1.Journey{
			Operation: in.Write.Operation, StoredAt: in.Write.At, RequestID: in.Write.RequestID, InForce: in.InForce(),
			Deliveries: append([]a1.Delivery{}, in.Write.Deliveries...), Reports: append([]a1.Report{}, in.Reports...),
		}
		return nil
	})
	return j, err
}
