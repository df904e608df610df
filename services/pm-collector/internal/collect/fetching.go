package collect

import (
	"context"
	"errors"
	"strings"
	"sync/atomic"
	"time"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/pmstore/pmname"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/spool"
	"github.com/ricstack/ricstack/services/pm-collector/internal/event"
)

// FileReady starts fetching the files of an event, and calls done when each is stored and announced,
// or has a dead letter. It does not call done if ctx ends first.
func (c *Collector) FileReady(ctx context.Context, value []byte, at Place, done func()) {
	files, err := event.ParseFileReady(value)
	if err != nil {
		c.fetching.start(ctx, "", func(func()) { c.finish(ctx, DeadLetter{Event: at}, refuse(badEvent, err), done) })
		return
	}
	if len(files) == 0 {
		c.opts.Dropped(notPM, 1)
		done()
		return
	}
	var finished atomic.Int64
	for _, file := range files {
		c.fetching.start(ctx, file.SourceName, func(releaseNext func()) {
			c.finish(ctx, DeadLetter{Event: at, SourceName: file.SourceName, Name: file.Name}, c.collect(ctx, file, at, releaseNext), func() {
				if finished.Add(1) == int64(len(files)) {
					done()
				}
			})
		})
	}
}

// AwaitFetching returns when the work of FileReady has ended. FileReady must not be called again.
func (c *Collector) AwaitFetching() { c.fetching.wait() }

func checkName(file event.Collected) error {
	if _, _, isReport := pm.SplitReportName(file.Name); isReport || strings.Contains(file.Name[len(file.SourceName)+1:], "/") {
		return fault.New(pmname.ErrBad, "the name %.200q is that of a report, or of a file in another folder", file.Name)
	}
	return pmname.Check(file.Name)
}

func (c *Collector) collect(ctx context.Context, file event.File, at Place, releaseNext func()) error {
	if err := checkName(file.Collected); err != nil {
		return err
	}
	unlock, err := c.names.Lock(ctx, file.Name)
	if err != nil {
		return err
	}
	defer unlock()
	var stored, converted bool
	err = c.retryOutageAsWorker(ctx, func() (err error) {
		if converted, err = c.opts.Store.Reports.Has(ctx, pm.ReportName(file.Name, 0)); err == nil && !converted {
			stored, err = c.opts.Store.XML.Has(ctx, file.Name)
		}
		return err
	})
	switch {
	case err != nil:
		return err
	// A report proves that the next stage has had the event, and that stage finishes what it begins.
	// The XML alone proves nothing: a crash may have come between storing and announcing it.
	case converted || stored && c.recent.has(file.Name):
		c.opts.Dropped(duplicate, 1)
		return nil
	case !stored:
		if err := c.fetch(ctx, file, releaseNext); err != nil {
			return err
		}
	}
	c.recent.set(file.Name, true)
	file.Bucket = c.opts.Store.XMLBucket
	return c.retryOutage(ctx, func() error { return c.opts.Announcer.Collected(ctx, file.Collected, at) })
}

func (c *Collector) retryOutageAsWorker(ctx context.Context, step func() error) error {
	if err := c.fetching.workers.acquire(ctx); err != nil {
		return err
	}
	defer c.fetching.workers.release()
	return c.retryOutage(ctx, step)
}

// fetch holds no worker between attempts, and lets the node's next file go ahead.
func (c *Collector) fetch(ctx context.Context, file event.File, releaseNext func()) error {
	pause := retry.Backoff{Min: c.opts.Backoff, Max: max(c.opts.Backoff, time.Minute)}
	for attempt := 0; ; attempt++ {
		// The host comes first, so that the files of one that is slow do not wait as workers.
		releaseHost, err := c.hosts.acquire(ctx, file.Location)
		if err != nil {
			return err
		}
		var failure error
		err = c.retryOutageAsWorker(ctx, func() error {
			var content spool.Buffer
			defer content.Close()
			failure = c.opts.Fetch(ctx, file.Location, &content)
			switch {
			case errors.Is(failure, spool.ErrDisk):
				return failure
			case failure != nil:
				return nil
			}
			// The node may not offer the file twice, so an outage of the store is waited out here.
			return c.retryOutage(ctx, func() error { return c.opts.Store.XML.Put(ctx, file.Name, content.Reader()) })
		})
		releaseHost()
		switch {
		case err != nil:
			return err
		case failure == nil:
			c.fetched.Add(1)
			return nil
		case attempt == c.opts.Retries || errors.Is(failure, ErrPermanent):
			return refuse(fetchFailed, failure)
		}
		releaseNext()
		if !pause.Wait(ctx, nil) {
			return ctx.Err()
		}
	}
}
