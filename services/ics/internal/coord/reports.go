package coord

import (
	"context"
	"net/url"
	"sync"
)

const parallelReports = 32

// sendReports tells consumers of changes in their jobs' status. A report that fails stays due.
func (c *Coordinator) sendReports(ctx context.Context) error {
	ids, err := c.store.DueReports(ctx)
	if err != nil {
		return err
	}
	var silent sync.Map // hosts that have not answered in this run, and must not hold up the others again
	return inParallel(ctx, parallelReports, ids, func(ctx context.Context, id string) error {
		return c.report(ctx, id, &silent)
	})
}

func (c *Coordinator) report(ctx context.Context, jobID string, silent *sync.Map) error {
	var r Report
	var found bool
	// A job that is being replaced has no acceptors for a moment, which is no change of status.
	err := c.withJob(ctx, jobID, func(ctx context.Context) (err error) {
		r, found, err = c.store.Report(ctx, jobID)
		return err
	})
	if !found {
		return err
	}
	if r.Reported != r.Enabled && r.URL != "" {
		host := hostOf(r.URL)
		if _, skip := silent.Load(host); skip {
			return nil
		}
		if err := c.peers.ReportStatus(ctx, r.URL, r.Enabled); err != nil {
			if !c.peers.Answered(err) {
				silent.Store(host, true)
			}
			c.opts.Log.WithError(err).WithField("job", jobID).Warn("cannot report the job's status; retrying at the next supervision")
			return nil
		}
	}
	return c.store.SetReported(ctx, jobID, r)
}

func hostOf(text string) string {
	if u, err := url.Parse(text); err == nil {
		return u.Host
	}
	return text
}
