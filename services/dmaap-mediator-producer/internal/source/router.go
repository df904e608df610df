package source

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/dmaap"
	"github.com/ricstack/ricstack/pkg/grace"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/relay"
)

const (
	// pollGoesOnHeader is on each spooled message but the last of its poll.
	pollGoesOnHeader = "poll-goes-on"
	// spoolGrace is how long a stop waits for the last poll to be spooled.
	spoolGrace = 3 * time.Second
)

var errNotPolled = errors.New("not polled yet")

// A Poller moves messages from a URL of the form …/events/TOPIC/GROUP/ID to a spool topic. It polls again
// only when the last poll is in the spool, and thereby acknowledges that one.
type Poller struct {
	router   dmaap.Client
	url      url.URL
	spool    *Reader
	log      logrus.FieldLogger
	failures retry.Streak
	receipt  string // of the last poll; empty if the router will not repeat its messages
}

// NewPoller returns a poller for the topic of a reader. It does nothing until it is run.
func NewPoller(router dmaap.Client, target url.URL, spool *Reader, log logrus.FieldLogger) *Poller {
	p := &Poller{router: router, url: target, spool: spool, log: log}
	p.failures.Record(errNotPolled)
	return p
}

// Ready returns nil once the router's group has a position, and while polls reach the spool.
func (p *Poller) Ready() error { return p.failures.Err() }

// Run polls until ctx ends, through any outage.
func (p *Poller) Run(ctx context.Context) {
	// The pause also paces a router that answers an empty poll at once.
	pause := retry.Backoff{Min: 10 * time.Millisecond, Max: time.Second}
	// Until the reader has its position, it would start after what is spooled.
	if p.spool.AwaitJobs(ctx) != nil || retry.Do(ctx, pause, func() error { return p.spool.Ready(ctx) }) != nil {
		return
	}
	for ctx.Err() == nil {
		began := time.Now()
		values, err := p.poll(ctx)
		if p.failures.Record(err) && ctx.Err() == nil {
			p.log.WithError(err).Warn("cannot poll the message router; retrying")
		}
		if len(values) > 0 {
			p.store(ctx, values)
		}
		wasLongPoll := err == nil && time.Since(began) > pause.Max
		if len(values) > 0 || wasLongPoll {
			pause.Reset()
		} else {
			pause.Wait(ctx, nil)
		}
	}
}

func (p *Poller) poll(ctx context.Context) ([][]byte, error) {
	target := p.url
	if p.Ready() != nil { // a short poll, to learn at once that the group has a position
		query := target.Query()
		query.Set("timeout", "1")
		target.RawQuery = query.Encode()
	}
	values, receipt, err := p.router.PollAcknowledging(ctx, target.String(), p.receipt)
	if httpcall.Status(err) == http.StatusNotFound && p.createTopic(ctx) {
		values, receipt, err = p.router.PollAcknowledging(ctx, target.String(), p.receipt)
	}
	if err == nil {
		p.receipt = receipt
	}
	return values, err
}

// createTopic reports success. Were the topic left to its first publisher, the group would start
// after that publisher's messages.
func (p *Poller) createTopic(ctx context.Context) bool {
	prefix, rest, usual := strings.Cut(p.url.Path, "/events/")
	if !usual {
		return false
	}
	topic, _, _ := strings.Cut(rest, "/")
	body, _ := jsondoc.Encode(map[string]string{"topicName": topic, "topicDescription": ""}) // strings always encode
	target := url.URL{Scheme: p.url.Scheme, User: p.url.User, Host: p.url.Host, Path: prefix + "/topics/create"}
	_, err := p.router.Do(ctx, http.MethodPost, target.String(), body)
	return err == nil
}

// store returns once a poll's messages are in the spool, or have been counted as dropped.
func (p *Poller) store(ctx context.Context, values [][]byte) {
	ctx, cancel := grace.Extend(ctx, spoolGrace)
	defer cancel()
	records := make([]kafka.Record, len(values))
	for i, value := range values {
		records[i] = kafka.Record{Topic: p.spool.opts.Topic, Value: value}
		if i < len(values)-1 {
			records[i].Headers = []kafka.Header{{Key: pollGoesOnHeader, Value: []byte("1")}}
		}
	}
	p.publish(ctx, records)
}

func (p *Poller) publish(ctx context.Context, records []kafka.Record) {
	var tooLarge error
	err := retry.Do(ctx, retry.Backoff{Min: 50 * time.Millisecond, Max: 2 * time.Second}, func() error {
		err := p.spool.opts.Client.Publish(ctx, records...)
		if errors.Is(err, kafka.ErrTooLarge) {
			tooLarge, err = err, nil
		}
		if err != nil {
			err = fmt.Errorf("write to the spool: %w", err)
		}
		if p.failures.Record(err) && ctx.Err() == nil {
			p.log.WithError(err).Warn("cannot spool the router's messages; retrying, and polling no more meanwhile")
		}
		return err
	})
	switch {
	case err != nil && p.receipt != "": // the router will repeat them
	case err != nil:
		p.spool.opts.Dropped(relay.ReasonShutdown, len(records))
	case tooLarge != nil && len(records) > 1:
		for i := range records { // to find which it is
			p.publish(ctx, records[i:i+1])
		}
	case tooLarge != nil:
		p.log.WithError(tooLarge).Warn("dropped a message that the spool topic does not take; raise its max.message.bytes")
		p.spool.opts.Dropped(relay.ReasonTooLarge, 1)
	}
}
