package source

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/dmaap"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/services/dmaap-mediator-producer/internal/relay"
)

// Router polls a URL of the form …/events/TOPIC/GROUP/ID. The router hands out a message only once.
type Router struct {
	client dmaap.Client
	url    url.URL
	log    logrus.FieldLogger

	mu      sync.Mutex
	trouble error // of the last poll
}

// NewRouter returns a source that does nothing until it is run.
func NewRouter(client dmaap.Client, target url.URL, log logrus.FieldLogger) *Router {
	return &Router{client: client, url: target, log: log, trouble: errors.New("not polled yet")}
}

func (r *Router) Ready(context.Context) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.trouble
}

func (r *Router) Run(ctx context.Context, to Sink) {
	defer to.Flush()
	if to.AwaitJobs(ctx) != nil {
		return
	}
	// The pause also paces a router that answers an empty poll at once.
	for pause := (retry.Backoff{Min: 10 * time.Millisecond, Max: time.Second}); ctx.Err() == nil; {
		began := time.Now()
		values, err := r.poll(ctx)
		if ctx.Err() == nil {
			r.note(err)
		}
		if len(values) > 0 {
			to.Publish(ctx, relay.Batch{Values: values, Together: true})
		}
		if len(values) > 0 || err == nil && time.Since(began) > pause.Max {
			pause.Reset()
		} else {
			pause.Wait(ctx, nil)
		}
	}
}

func (r *Router) poll(ctx context.Context) ([][]byte, error) {
	target := r.url
	if r.Ready(ctx) != nil { // a short poll, to learn at once that the group has a position
		query := target.Query()
		query.Set("timeout", "1")
		target.RawQuery = query.Encode()
	}
	values, err := r.client.Poll(ctx, target.String())
	if httpcall.Status(err) == http.StatusNotFound && r.createTopic(ctx) {
		return r.client.Poll(ctx, target.String())
	}
	return values, err
}

// createTopic reports success. Were the topic left to its first publisher, the group would start
// after that publisher's messages.
func (r *Router) createTopic(ctx context.Context) bool {
	prefix, rest, usual := strings.Cut(r.url.Path, "/events/")
	if !usual {
		return false
	}
	topic, _, _ := strings.Cut(rest, "/")
	body, _ := jsondoc.Encode(map[string]string{"topicName": topic, "topicDescription": ""}) // strings always encode
	target := url.URL{Scheme: r.url.Scheme, User: r.url.User, Host: r.url.Host, Path: prefix + "/topics/create"}
	_, err := r.client.Do(ctx, http.MethodPost, target.String(), body)
	return err == nil
}

func (r *Router) note(err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if err != nil && (r.trouble == nil || r.trouble.Error() != err.Error()) {
		r.log.WithError(err).Warn("cannot poll the message router")
	}
	r.trouble = err
}
