// Package natsd connects a daemon to NATS. Start with [Connect].
package natsd

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/stall"
)

// Connect returns a connection that does not wait for the server, and keeps trying it for ever. It holds
// nothing back while it is down, so a publisher learns of each loss. A tls:// URL gets the daemon's
// certificates.
func Connect(d *daemon.Daemon, natsURL string, more ...nats.Option) (*nats.Conn, error) {
	options := []nats.Option{
		nats.Name(d.Name), nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(200 * time.Millisecond), nats.ReconnectBufSize(-1),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			d.Log.WithError(err).Warn("NATS reports an error")
		}),
	}
	if strings.HasPrefix(natsURL, "tls://") {
		options = append(options, nats.Secure(d.Calls.TLSConfig()))
	}
	conn, err := nats.Connect(natsURL, append(options, more...)...)
	if _, quotesPassword := errors.AsType[*url.Error](err); quotesPassword {
		err = errors.New("want nats://HOST:PORT")
	}
	if err != nil {
		return nil, fmt.Errorf("NATS_URL: %w", err)
	}
	return conn, nil
}

// Flush waits until the server has answered a ping, for a timeout that leaves out this process's stalls.
func Flush(ctx context.Context, conn *nats.Conn, timeout time.Duration) error {
	ctx, cancelOuter := context.WithTimeout(ctx, time.Hour) // the library insists on a deadline
	defer cancelOuter()
	ctx, cancel := stall.WithTimeout(ctx, timeout)
	defer cancel()
	return conn.FlushWithContext(ctx)
}
