package produce

import (
	"cmp"
	"context"
	"errors"
	"path"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/pmstore"
	"github.com/ricstack/ricstack/pkg/retry"
)

const forgetTimeout = 5 * time.Second

// startHistory sends a job's stored reports in the background, unless that has been done.
func (p *Producer) startHistory(j *job) (end func()) {
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		_ = retry.Do(ctx, outagePause, func() error {
			err := p.opts.Ledger.Once(ctx, j.id, j.definition, func(ctx context.Context) error { return p.sendHistory(ctx, j) })
			if err != nil && ctx.Err() == nil {
				p.opts.Log.WithError(err).WithField("job", j.id).Warn("the job's history has to wait")
			}
			return err
		})
	}()
	return func() {
		cancel()
		<-ended
	}
}

// dropHistory ends the history of a job that is gone, so that a new one like it gets its own.
func (p *Producer) dropHistory(j *job) {
	if j.endHistory == nil {
		return
	}
	j.endHistory()
	ctx, cancel := context.WithTimeout(context.Background(), forgetTimeout)
	defer cancel()
	if err := p.opts.Ledger.Forget(ctx, j.id, j.definition); err != nil {
		p.opts.Log.WithError(err).WithField("job", j.id).Warn("a new job with this id and definition will get no history")
	}
}

func (p *Producer) sendHistory(ctx context.Context, j *job) error {
	reports, err := p.storedReports(ctx, j)
	if err != nil {
		return err
	}
	alone := route{[]*job{j}, []*pm.Filter{&j.Filter}}
	reader := new(pm.Reader)
	for _, stored := range reports {
		if err := p.replaying.Acquire(ctx, 1); err != nil {
			return err
		}
		var o output
		matched := false
		if report, size := p.load(ctx, reader, stored.name); report != nil {
			o, matched = p.cut(report, size, pm.Key(path.Dir(stored.name)), alone)
		}
		p.replaying.Release(1)
		if matched {
			p.deliver(ctx, o)
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	if !p.deliver(ctx, output{Message: Message{To: j.Delivery, TypeID: j.typeID, Value: []byte("{}"), EndMarker: true}}) {
		return ctx.Err()
	}
	return nil
}

// deliver reports whether a message was settled before ctx ended. Unlike a new report, a stored one
// holds up nobody, so it waits for its topic for as long as it takes.
func (p *Producer) deliver(ctx context.Context, o output) bool {
	return retry.Do(ctx, outagePause, func() error {
		settled := make(chan Outcome, 1)
		p.opts.Outbox.Send(ctx, o.Message, func(outcome Outcome) { settled <- outcome })
		select {
		case outcome := <-settled:
			if outcome == QueueFull || outcome == Undeliverable {
				return errors.New(string(outcome))
			}
			p.count(o, outcome)
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	}) == nil
}

type storedReport struct {
	name, xmlName string
	index         int
	start         time.Time
}

// storedReports returns the reports in a job's time, oldest first.
func (p *Producer) storedReports(ctx context.Context, j *job) (reports []storedReport, _ error) {
	for _, source := range slices.Compact(slices.Sorted(slices.Values(j.Filter.SourceNames))) {
		names, err := p.opts.Reports.List(ctx, source)
		if err != nil && !errors.Is(err, pmstore.ErrBadName) { // a node with such a name has no folder
			return nil, err
		}
		for _, name := range names {
			xmlName, index, isReport := pm.SplitReportName(name)
			start, end, dated := pm.Period(path.Base(name))
			if isReport && dated && !start.Before(j.Start) && (j.End.IsZero() || !end.After(j.End)) {
				reports = append(reports, storedReport{name, xmlName, index, start})
			}
		}
	}
	slices.SortFunc(reports, func(a, b storedReport) int {
		return cmp.Or(a.start.Compare(b.start), cmp.Compare(a.xmlName, b.xmlName), cmp.Compare(a.index, b.index))
	})
	return reports, nil
}
