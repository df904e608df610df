package daemon

import (
	"context"

	"github.com/ricstack/ricstack/pkg/callback"
)

// Callbacks returns a sender of notifications that wait in memory, and is drained at the stop. Those that
// must survive a restart go through a [callback.Relay].
func (d *Daemon) Callbacks() *callback.Sender {
	sender := callback.NewSender(d.Calls, d.Log, d.Drops("callback"))
	d.Defer("callbacks", func(ctx context.Context) error {
		sender.Drain(ctx)
		return nil
	})
	return sender
}
