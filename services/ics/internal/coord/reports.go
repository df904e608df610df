package coord

import (
	"context"
	"fmt"
	"net/url"
	"time"
)

const parallelReports = 32

// sendReports tells consumers of changes in their jobs' status. A report that fails for now stays due, and
// the supervisor runs this again.
func (c *Coordinator) sendReports(ctx context.Context) error {
	due, err := c.store.DueReports(ctx, time.Now())
	if err != nil {
		return err
	}
	shuffle(due)
	breakers := map[string]*breaker{} // by host, so that one that is down does not hold up the others for long
	for _, r := range due {
		if host := hostOf(r.URL); breakers[host] == nil {
			breakers[host] = new(breaker)
		}
	}
	err = inParallel(ctx, parallelReports, due, func(ctx context.Context, r DueReport) error {
		b := breakers[hostOf(r.URL)]
		if b.isOpen() {
			return nil
		}
		failure, err := c.report(ctx, r.JobID)
		b.record(failure)
		return err
	})
	if err != nil {
		return err
	}
	for host, b := range breakers {
		if b.first != nil {
			return fmt.Errorf("to %s: %w", host, b.first)
		}
	}
	return nil
}

// report returns the consumer's failure if the report is to be repeated, and the store's as err.
func (c *Coordinator) report(ctx context.Context, jobID string) (failure, err error) {
	var r Report
	var found bool
	// A job that is being replaced has no acceptors for a moment, which is no change of status.
	err = c.withLock(ctx, jobLock(jobID), func(ctx context.Context) (err error) {
		r, found, err = c.store.Report(ctx, jobID)
		return err
	})
	if !found {
		return nil, err
	}
	if (r.Reported != r.Enabled || r.InDoubt) && r.URL != "" {
		failure = c.peers.ReportStatus(ctx, r.URL, r.Enabled)
	}
	outcome := outcomeOf(failure)
	switch {
	case outcome.Final:
		c.opts.Dropped("report_refused", 1)
		c.opts.Log.WithError(failure).WithField("job", jobID).
			Warn("the consumer refused the job's status; it is sent again when a producer of the job passes a check")
		r.Enabled = r.Reported // which is all that the consumer knows
	case outcome.RetryAfter > 0, failure != nil && outcome.Status == 0 && !r.InDoubt:
		return failure, c.store.PostponeReport(ctx, jobID, time.Now().Add(outcome.RetryAfter))
	case failure != nil:
		return failure, nil
	}
	return nil, c.store.SetReported(ctx, jobID, r)
}

func hostOf(text string) string {
	if u, err := url.Parse(text); err == nil {
		return u.Host
	}
	return text
}
