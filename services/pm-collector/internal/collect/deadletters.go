package collect

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/pmstore/pmname"
)

// The reasons for which a file or an event yields no report. The first five get a dead letter.
const (
	badEvent       = "bad_event"
	badName        = "bad_name"
	fetchFailed    = "fetch_failed"
	missing        = "missing"
	unreadable     = "unreadable"
	notPM          = "not_pm"
	duplicate      = "duplicate"
	noMeasurements = "no_measurements"
)

// A Place is where an event is in Kafka.
type Place struct {
	Topic     string `json:"topic"`
	Partition int32  `json:"partition"`
	Offset    int64  `json:"offset"`
} // @name Place

// A DeadLetter tells of a file that yielded no report. It points to the event and holds no copy, since
// the event may have a password.
type DeadLetter struct {
	Time   time.Time `json:"time"`
	Reason string    `json:"reason" enums:"bad_event,bad_name,fetch_failed,missing,unreadable"`
	Error  string    `json:"error"`
	// SourceName and Name are absent for an event that could not be read.
	SourceName string `json:"sourceName,omitempty"`
	Name       string `json:"name,omitempty"`
	Event      Place  `json:"event"`
} // @name DeadLetter

// Replayable reports whether the same event could succeed another time.
func (l DeadLetter) Replayable() bool { return l.Reason != badEvent && l.Reason != badName }

type refusal struct {
	error
	reason string
}

func refuse(reason string, err error) error { return refusal{err, reason} }

// finish ends the work on one file, with a dead letter if it failed. An interrupted file stays open.
func (c *Collector) finish(ctx context.Context, letter DeadLetter, err error, done func()) {
	if err == nil {
		done()
		return
	}
	switch r, refused := errors.AsType[refusal](err); {
	case ctx.Err() != nil:
		return
	case refused:
		letter.Reason = r.reason
	case errors.Is(err, pmname.ErrNotFound):
		letter.Reason = missing
	default: // retryOutage gives up for nothing else
		letter.Reason = badName
	}
	letter.Time = time.Now().UTC()
	letter.Error = fmt.Sprintf("%.2000s", err)
	if c.retryOutage(ctx, func() error { return c.opts.Announcer.DeadLetter(ctx, letter) }) == nil {
		c.opts.Log.WithFields(logrus.Fields{"file": letter.Name, "reason": letter.Reason, "error": letter.Error}).Warn("the file yields no report; wrote a dead letter")
		c.opts.Dropped(letter.Reason, 1)
		done()
	}
}

// Resolved reports whether a letter's file has been converted since.
func (c *Collector) Resolved(ctx context.Context, letter DeadLetter) (bool, error) {
	if !letter.Replayable() {
		return false, nil
	}
	converted, err := c.opts.Store.Reports.Has(ctx, pm.ReportName(letter.Name, 0))
	if errors.Is(err, pmname.ErrBad) {
		return false, nil
	}
	return converted, err
}
