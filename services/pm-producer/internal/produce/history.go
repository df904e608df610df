package produce

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"path"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/leader"
	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/pmstore/pmname"
	"github.com/ricstack/ricstack/pkg/retry"
	"github.com/ricstack/ricstack/pkg/stall"
)

const forgetTimeout = 5 * time.Second

var errInterrupted = errors.New("this replica lost the job's lock in the middle of its history")

// startHistory sends a job's stored reports in the background, unless that has been done.
func (p *Producer) startHistory(j *Job, spec *spec) (end func()) {
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		var failures retry.Streak
		_ = retry.Do(ctx, outagePause, func() error {
			err := p.opts.Histories.Once(ctx, j.id, spec.text, func(held context.Context) error {
				return p.sendHistory(held, recipient{Share{Job: j}, spec})
			})
			if failures.Record(err) && ctx.Err() == nil {
				p.opts.Log.WithError(err).WithField("job", j.id).Warn("cannot send the job's history; retrying")
			}
			return err
		})
	}()
	return func() {
		cancel()
		<-ended
	}
}

// dropHistory ends the history of a job that is gone or redefined, so that a new one like it gets its own.
func (p *Producer) dropHistory(j *Job) {
	if j.endHistory == nil {
		return
	}
	j.endHistory()
	j.endHistory = nil
	ctx, cancel := stall.WithTimeout(context.Background(), forgetTimeout)
	defer cancel()
	if err := p.opts.Histories.Forget(ctx, j.id, j.spec.Load().text); err != nil {
		p.opts.Log.WithError(err).WithField("job", j.id).Warn("cannot forget the job's history; a new job with this id and definition will get none")
	}
}

// sendHistory stops when the job's lock is lost, since another replica has then begun the history again.
func (p *Producer) sendHistory(held context.Context, to recipient) error {
	reports, err := p.storedReports(held, to.spec)
	if err != nil {
		return err
	}
	reader := new(pm.Reader)
	for _, stored := range reports {
		if err := p.replaying.Acquire(held, 1); err != nil {
			return err
		}
		var m *Message
		key := pm.Key(path.Dir(stored.name))
		if report, size := p.load(held, reader, stored.name); report != nil {
			m = p.filter(report, size, key, []recipient{to})
		}
		p.replaying.Release(1)
		if m == nil {
			continue
		}
		announcement, _ := json.Marshal(pm.NewFile{Name: stored.name}) // what a dead letter needs for a replay
		if err := p.sendStored(held, Event{Key: key, Value: announcement}, m, to); err != nil {
			return err
		}
	}
	marker := &Message{To: to.spec.Delivery, TypeID: to.spec.typeID, Value: []byte("{}"), EndMarker: true}
	return p.sendStored(held, Event{}, marker, to)
}

// sendStored returns once a message of a history is settled, or the lock is lost.
func (p *Producer) sendStored(held context.Context, e Event, m *Message, to recipient) error {
	settled := make(chan error, 1)
	m.Wanted = func() bool { return held.Err() == nil && leader.Check(held) == nil }
	m.Settled = func(outcome Outcome, cause error) {
		if outcome != Unwanted && p.record(held, e, m, []recipient{to}, outcome, cause) {
			settled <- nil
		} else {
			settled <- errInterrupted
		}
	}
	pause := outagePause
	for !p.opts.Sender.Send(*m) {
		if !pause.Wait(held, nil) {
			return context.Cause(held)
		}
	}
	select {
	case err := <-settled:
		return err
	case <-held.Done():
		return context.Cause(held)
	}
}

type storedReport struct {
	name, xmlName string
	index         int
	start         time.Time
}

// storedReports returns the reports in a job's time, oldest first.
func (p *Producer) storedReports(ctx context.Context, spec *spec) (reports []storedReport, _ error) {
	for _, source := range slices.Compact(slices.Sorted(slices.Values(spec.Filter.SourceNames))) {
		names, err := p.opts.Reports.List(ctx, source)
		if err != nil && !errors.Is(err, pmname.ErrBad) { // a node with such a name has no folder
			return nil, err
		}
		for _, name := range names {
			xmlName, index, isReport := pm.SplitReportName(name)
			start, end, dated := pm.Period(path.Base(name))
			if isReport && dated && !start.Before(spec.Start) && (spec.End.IsZero() || !end.After(spec.End)) {
				reports = append(reports, storedReport{name, xmlName, index, start})
			}
		}
	}
	slices.SortFunc(reports, func(a, b storedReport) int {
		return cmp.Or(a.start.Compare(b.start), cmp.Compare(a.xmlName, b.xmlName), cmp.Compare(a.index, b.index))
	})
	return reports, nil
}
