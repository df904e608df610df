package daemon

import (
	"context"

	"github.com/ricstack/ricstack/pkg/callback"
)

// Callbacks returns a sender of notifications that is drained at the stop.
func (d *Daemon) Callbacks() *callback.Sender {
	sender := callback.NewSender(d.Calls, d.Log, d.Drops("callback"))
	d.Defer("callbacks", func(ctx context.Context) error {
		sender.Drain(ctx)
		return nil
	})
	return sender
}
