package produce

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/klauspost/compress/gzip"

	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/pmstore"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/spool"
)

var outagePause = retry.Backoff{Min: 100 * time.Millisecond, Max: 5 * time.Second}

var readers = sync.Pool{New: func() any { return new(pm.Reader) }}

// An Event is a record of an input topic: the name of a stored report, or a whole report.
type Event struct {
	Topic      string
	Key, Value []byte
	// Done is called once every topic has its part of the report, or that has been given up.
	Done func()
}

// An output is a message, and the jobs that it is for.
type output struct {
	Message
	jobs []*job
}

// Distribute filters several reports at once, and hands them to the outbox in order.
func (p *Producer) Distribute(ctx context.Context, events []Event) {
	type work struct {
		event  Event
		result chan []output
	}
	// The workers bound the reports that are in memory. They may get ahead of a slow one, since a
	// goroutine can wait for milliseconds behind a thread that has gone into librdkafka.
	workers, ahead := 2*runtime.GOMAXPROCS(0), 8*runtime.GOMAXPROCS(0)
	queue, results := make(chan work, ahead), make(chan chan []output, ahead)
	for range min(workers, len(events)) {
		go func() {
			for w := range queue {
				w.result <- p.outputsOf(ctx, w.event)
			}
		}()
	}
	go func() {
		defer close(results)
		defer close(queue)
		for _, e := range events {
			w := work{e, make(chan []output, 1)}
			results <- w.result
			queue <- w
		}
	}()
	i := 0
	for result := range results {
		if outputs := <-result; ctx.Err() == nil {
			p.send(ctx, outputs, events[i].Done)
		}
		i++
	}
}

func (p *Producer) send(ctx context.Context, outputs []output, done func()) {
	if len(outputs) == 0 {
		done()
	}
	var settled atomic.Int64
	total := int64(len(outputs))
	for _, o := range outputs {
		p.opts.Outbox.Send(ctx, o.Message, func(outcome Outcome) {
			p.count(o, outcome)
			if settled.Add(1) == total {
				done()
			}
		})
	}
}

func (p *Producer) count(o output, outcome Outcome) {
	if outcome != Delivered {
		p.opts.Dropped(string(outcome), 1)
	} else if !o.EndMarker {
		for _, j := range o.jobs {
			j.counts.sent.Add(1)
			j.counts.sentBytes.Add(int64(len(o.Value)))
		}
	}
}

func (p *Producer) outputsOf(ctx context.Context, e Event) (outputs []output) {
	routes := p.routesOf(e.Topic)
	if len(routes) == 0 {
		p.opts.Dropped("no_job", 1)
		return nil
	}
	reader := readers.Get().(*pm.Reader)
	defer readers.Put(reader)
	var report *pm.Report
	var size int
	var file pm.NewFile
	if bytes.Contains(e.Value, []byte(`"filename"`)) && json.Unmarshal(e.Value, &file) == nil && file.Name != "" {
		report, size = p.load(ctx, reader, file.Name)
	} else {
		p.persist(ctx, func() (err error) {
			report, size, err = reader.Read(bytes.NewReader(e.Value))
			return p.skipIfBad("bad_event", e.Topic, err)
		})
	}
	if report == nil {
		return nil
	}
	for _, r := range routes {
		if o, matched := p.cut(report, size, e.Key, r); matched {
			outputs = append(outputs, o)
		}
	}
	if len(outputs) == 0 {
		p.opts.Dropped("no_match", 1)
	}
	return outputs
}

func (p *Producer) skip(reason, what string, err error) {
	p.opts.Log.WithError(err).WithField("reason", reason).WithField("from", what).Warn("report skipped")
	p.opts.Dropped(reason, 1)
}

// skipIfBad passes on only the error of a full disk, which is no fault of the report.
func (p *Producer) skipIfBad(reason, what string, err error) error {
	if err == nil || errors.Is(err, spool.ErrDisk) {
		return err
	}
	p.skip(reason, what, err)
	return nil
}

// persist waits out an outage of the store or the disk, until ctx ends.
func (p *Producer) persist(ctx context.Context, try func() error) {
	_ = retry.Persist(ctx, outagePause, try, func(err error) {
		p.opts.Log.WithError(err).Warn("a report has to wait until it can be read")
	})
}

// load returns nil for a file that it has skipped, or if ctx ends.
func (p *Producer) load(ctx context.Context, reader *pm.Reader, name string) (report *pm.Report, size int) {
	p.persist(ctx, func() error {
		content, err := p.opts.Reports.Get(ctx, name)
		switch {
		case errors.Is(err, pmstore.ErrNotFound):
			p.skip("missing_file", name, err)
		case errors.Is(err, pmstore.ErrBadName):
			p.skip("bad_event", "an event", err)
		case err != nil:
			return err
		default:
			defer content.Close()
			report, size, err = reader.Read(content.Reader())
			return p.skipIfBad("corrupt_file", name, err)
		}
		return nil
	})
	return report, size
}

// cut returns what a route's jobs select of a report.
func (p *Producer) cut(report *pm.Report, size int, key []byte, r route) (_ output, matched bool) {
	for _, j := range r.jobs {
		j.counts.received.Add(1)
		j.counts.receivedBytes.Add(int64(size))
	}
	value, matched := report.Select(nil, r.filters...)
	if matched && p.opts.Zip {
		value = zip(value)
	}
	j := r.jobs[0]
	return output{Message{To: j.Delivery, TypeID: j.typeID, Key: key, Value: value, SourceName: report.SourceName(), Zipped: p.opts.Zip}, r.jobs}, matched
}

var zippers = sync.Pool{New: func() any { return gzip.NewWriter(nil) }}

func zip(text []byte) []byte {
	var zipped bytes.Buffer
	w := zippers.Get().(*gzip.Writer)
	defer zippers.Put(w)
	w.Reset(&zipped)
	_, _ = w.Write(text) // a bytes.Buffer takes everything
	_ = w.Close()
	return zipped.Bytes()
}
