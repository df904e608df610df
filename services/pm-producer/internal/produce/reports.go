package produce

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"sync"
	"time"

	"github.com/klauspost/compress/gzip"

	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/pmstore/pmname"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/spool"
)

var outagePause = retry.Backoff{Min: 100 * time.Millisecond, Max: 5 * time.Second}

// read returns nil for an event that it has skipped, or if ctx ends.
func (p *Producer) read(ctx context.Context, reader *pm.Reader, e Event) (report *pm.Report, size int) {
	var file pm.NewFile
	if bytes.Contains(e.Value, []byte(`"filename"`)) && json.Unmarshal(e.Value, &file) == nil && file.Name != "" {
		return p.load(ctx, reader, file.Name)
	}
	p.retryOutage(ctx, func() (err error) {
		report, size, err = reader.Read(bytes.NewReader(e.Value))
		return p.skipIfBad(reasonBadEvent, e.Topic, err)
	})
	return report, size
}

func (p *Producer) skip(reason, what string, err error) {
	p.opts.Log.WithError(err).WithField("reason", reason).WithField("from", what).Warn("skipped a report that cannot be read")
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

// retryOutage waits out an outage of the store or the disk, until ctx ends.
func (p *Producer) retryOutage(ctx context.Context, try func() error) {
	_ = retry.Persist(ctx, outagePause, try, func(err error) {
		p.opts.Log.WithError(err).Warn("cannot read a report; retrying, and new reports wait meanwhile")
	})
}

// load returns nil for a file that it has skipped, or if ctx ends.
func (p *Producer) load(ctx context.Context, reader *pm.Reader, name string) (report *pm.Report, size int) {
	p.retryOutage(ctx, func() error {
		content, err := p.opts.Reports.Get(ctx, name)
		switch {
		case errors.Is(err, pmname.ErrNotFound):
			p.skip(reasonMissingFile, name, err)
		case errors.Is(err, pmname.ErrBad):
			p.skip(reasonBadEvent, "an event", err)
		case err != nil:
			return err
		default:
			defer content.Close()
			report, size, err = reader.Read(content.Reader())
			return p.skipIfBad(reasonCorruptFile, name, err)
		}
		return nil
	})
	return report, size
}

// filter returns what jobs with one destination select of a report, or nil if that is nothing.
func (p *Producer) filter(report *pm.Report, size int, key []byte, recipients []recipient) *Message {
	filters := make([]*pm.Filter, len(recipients))
	for i, to := range recipients {
		to.Job.received.Add(1)
		to.Job.receivedBytes.Add(int64(size))
		filters[i] = &to.spec.Filter
	}
	value, matched := report.Select(nil, filters...)
	if !matched {
		return nil
	}
	if p.opts.Zip {
		value = zip(value)
	}
	spec := recipients[0].spec
	return &Message{To: spec.Delivery, TypeID: spec.typeID, Key: key, Value: value, SourceName: report.SourceName(), Zipped: p.opts.Zip}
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
