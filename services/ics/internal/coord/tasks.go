package coord

import (
	"context"
	"fmt"

	"golang.org/x/sync/errgroup"
)

// A task is background work. It finds what is to do in the store, so requests for one task merge, and
// nothing is lost when the process stops.
type task struct {
	kind taskKind
	// id is the producer or the subscription, for the kinds that are about one.
	id string
	// epoch is set for syncProducer, so that a new registration does not wait for the retries of the old one.
	epoch int64
	// jobID is set for repeatCall.
	jobID string
}

// A taskKind reads as the end of "cannot …" in the log.
type taskKind string

const (
	syncProducer  taskKind = "send a new producer its jobs"
	resendJobs    taskKind = "send a producer the jobs that it has not accepted"
	startJobs     taskKind = "start jobs at a producer"
	repeatCall    taskKind = "queue a job's start or stop again after losing its lock"
	stopJobs      taskKind = "stop deleted jobs at a producer"
	checkProducer taskKind = "record the check of a producer"
	sendReports   taskKind = "send status reports"
	findNotices   taskKind = "look for pending type notices"
	sendNotices   taskKind = "send a subscription its type notices"
)

// lockNames are shared with the replicas of other releases during an upgrade, so they never change.
var lockNames = map[taskKind]string{
	syncProducer: "brief", resendJobs: "remind", startJobs: "starts", stopJobs: "stops",
	checkProducer: "check", sendReports: "reports", findNotices: "notices", sendNotices: "notices",
}

func (t task) lockName() string {
	name := "errand/" + lockNames[t.kind]
	if t.id != "" {
		name += "/" + t.id
	}
	if t.kind == syncProducer {
		name += fmt.Sprint("/", t.epoch)
	}
	return name
}

// runTask does a task, in one replica at a time.
func (c *Coordinator) runTask(ctx context.Context, t task) error {
	if t.kind == repeatCall {
		return c.repeatCall(ctx, t)
	}
	return c.withLock(ctx, t.lockName(), func(ctx context.Context) error {
		switch t.kind {
		case syncProducer:
			return c.syncProducer(ctx, t.id, t.epoch)
		case resendJobs:
			return c.resendJobs(ctx, t.id)
		case startJobs:
			return c.startJobs(ctx, t.id)
		case stopJobs:
			return c.stopJobs(ctx, t.id)
		case checkProducer:
			return c.checkProducer(ctx, t.id)
		case sendReports:
			return c.sendReports(ctx)
		case findNotices:
			return c.findNotices(ctx)
		case sendNotices:
			return c.sendNotices(ctx, t.id)
		}
		return fmt.Errorf("unknown kind of task %q", t.kind)
	})
}

func (c *Coordinator) logTaskFailure(t task, err error) {
	log := c.opts.Log.WithError(err)
	if t.id != "" {
		log = log.WithField("id", t.id)
	}
	log.Warnf("cannot %s; retrying", t.kind)
}

func (c *Coordinator) queueSync(p Producer) {
	c.tasks.Add(task{kind: syncProducer, id: p.ID, epoch: p.Epoch})
}

func (c *Coordinator) queueStops(producerIDs []string) {
	for _, id := range producerIDs {
		c.tasks.Add(task{kind: stopJobs, id: id})
	}
}

func (c *Coordinator) queueReports() { c.tasks.Add(task{kind: sendReports}) }

func (c *Coordinator) queueNotices() { c.tasks.Add(task{kind: findNotices}) }

// inParallel does the work for up to limit items at a time, and ends at the first error.
func inParallel[T any](ctx context.Context, limit int, items []T, work func(context.Context, T) error) error {
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(limit)
	for _, item := range items {
		if groupCtx.Err() != nil {
			break
		}
		group.Go(func() error { return work(groupCtx, item) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}
