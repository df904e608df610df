package kafka

import (
	"context"
	"time"

	"github.com/ricstack/ricstack/pkg/wake"
)

// A broker that has been fenced, as after a pause of nine seconds, leaves itself out of its metadata.
// Told of no brokers, librdkafka 2.14 drops all that it has, those to bootstrap from too, and never
// connects again. It reports nothing. So an instance that gets no answers is replaced.

const probeTimeout = 3 * time.Second

// watchReader reports each quiet reader that has twice been unable to reach a cluster which the
// client reaches, until ctx ends.
func (c *Consumer) watchReader(ctx context.Context) {
	var suspect *reader
	for wake.Sleep(ctx, watchInterval, nil) {
		c.mu.Lock()
		r := c.reader
		c.mu.Unlock()
		switch {
		case r == nil || r.busy.Swap(false) || r.reaches(c.sub.Topics[0]) || c.client.Ping(ctx) != nil:
			suspect = nil
		case r != suspect:
			suspect = r
		default:
			select {
			case c.stranded <- r:
			case <-ctx.Done():
			}
		}
	}
}

// reaches may be called from any goroutine, also after close.
func (r *reader) reaches(topic string) bool {
	r.closing.RLock()
	defer r.closing.RUnlock()
	_, err := r.GetMetadata(&topic, false, int(probeTimeout.Milliseconds()))
	return err == nil
}
