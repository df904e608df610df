// Package source reads a type's messages, from a Kafka topic or through a Message Router.
package source

import (
	"context"

	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/relay"
)

// A Source is run once.
type Source interface {
	// Run reads until ctx ends, through any outage.
	Run(ctx context.Context, to Sink)
	// Ready returns nil once no new message will be missed, and until then the reason.
	Ready(ctx context.Context) error
}

// A Sink takes what a source reads.
type Sink interface {
	// AwaitJobs returns nil once the jobs that ICS holds are running. Nothing is published before.
	AwaitJobs(ctx context.Context) error
	Publish(ctx context.Context, b relay.Batch)
	// Flush is called after the last Publish, and returns when no more batches will be done.
	Flush()
}
