package ics

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/ricstack/ricstack/pkg/retry"
)

// A running job is one that Start has accepted.
type running struct {
	Job
	typeID string
	// listed is set once ICS is known to have held the job. Only then does its absence from a list
	// mean that it was deleted: the original ICS calls before it stores, and a job may be posted by hand.
	listed bool
}

// A refusedJob is one that ICS lists and Start did not take. The cause may pass, and ICS will not say so: it
// may have called another replica, and its list stays as it is.
type refusedJob struct {
	Job
	backoff retry.Backoff
	retryAt time.Time
}

func (j Job) equal(o Job) bool {
	return j.TypeID == o.TypeID && j.TargetURI == o.TargetURI && j.Owner == o.Owner &&
		j.LastUpdated == o.LastUpdated && bytes.Equal(j.Definition, o.Definition)
}

func (j Job) normalized() Job {
	var compact bytes.Buffer
	if json.Compact(&compact, j.Definition) != nil || compact.String() == "null" {
		j.Definition = json.RawMessage("{}")
	} else {
		j.Definition = compact.Bytes()
	}
	return j
}

// The methods below are called with p.mu held.

func (p *Producer) start(ctx context.Context, job Job, listed bool) (changed bool, err error) {
	if job.ID == "" {
		return false, errors.New("/info_job_identity: missing")
	}
	typeID, supported := Resolve(job.TypeID, p.typeIDs)
	if !supported {
		return false, fmt.Errorf("/info_type_identity: this producer has no type %q", job.TypeID)
	}
	old, known := p.jobs[job.ID]
	changed = !known || old.typeID != typeID || !old.equal(job)
	if changed {
		if err := p.opts.Start(ctx, typeID, job); err != nil {
			return false, err
		}
	}
	p.jobs[job.ID] = running{job, typeID, listed || old.listed}
	return changed, nil
}

func (p *Producer) stop(id string) {
	if _, known := p.jobs[id]; known {
		delete(p.jobs, id)
		p.opts.Stop(id)
	}
}

// noteCallback notes that a callback has changed a job, which a list that is on its way may not show.
func (p *Producer) noteCallback(id string) {
	p.list.etag = ""
	delete(p.refused, id)
	if p.list.changedByCallback != nil {
		p.list.changedByCallback[id] = true
	}
}

// applyList makes the running jobs those of a list.
func (p *Producer) applyList(ctx context.Context, jobs []Job) {
	listed := make(map[string]bool, len(jobs))
	refused := map[string]*refusedJob{}
	for _, job := range jobs {
		job = job.normalized()
		listed[job.ID] = true
		if p.list.changedByCallback[job.ID] {
			continue
		}
		if _, err := p.start(ctx, job, true); err != nil {
			p.stop(job.ID) // what still runs under this ID is no longer what its owner wants
			r := p.refused[job.ID]
			if r == nil || !r.equal(job) {
				r = &refusedJob{Job: job, backoff: retry.Backoff{Min: checkInterval, Max: time.Minute}}
				p.opts.Log.WithError(err).WithField("job", job.ID).Warn("cannot start a job that ICS lists; retrying")
			}
			refused[job.ID] = r
		}
	}
	p.refused = refused
	for id, r := range p.jobs {
		if r.listed && !listed[id] && !p.list.changedByCallback[id] {
			p.stop(id)
		}
	}
}

// retryRefused is called when the list has not changed.
func (p *Producer) retryRefused(ctx context.Context) {
	for id, r := range p.refused {
		if time.Now().Before(r.retryAt) {
			continue
		}
		if _, err := p.start(ctx, r.Job, true); err != nil {
			r.retryAt = time.Now().Add(r.backoff.Next())
			continue
		}
		delete(p.refused, id)
	}
}
