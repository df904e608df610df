package coord

import (
	"context"
	"time"
)

// A Store is shared by all replicas. Each write is atomic, and durable when it returns. Text that the
// store cannot hold is refused by writes with [ErrInvalid], and is simply not found by lookups.
//
// Pending calls are stored in the same transaction as the change that causes them, so that a crash
// loses none: starts, stops, notices, due reports, and the jobs that a new producer has yet to be sent.
type Store interface {
	Counts(ctx context.Context) (Counts, error)

	TypeIDs(ctx context.Context) ([]string, error)
	Type(ctx context.Context, id string) (t Type, found bool, err error)
	// PutType and RemoveType leave a notice for every subscription. RemoveType also removes the jobs,
	// and leaves a stop of each for stopAt.
	PutType(ctx context.Context, t Type) (created bool, err error)
	RemoveType(ctx context.Context, t Type, stopAt []Producer) error

	// Producers and Producer include those that are marked as removed.
	Producers(ctx context.Context) ([]Producer, error)
	Producer(ctx context.Context, id string) (p Producer, found bool, err error)
	// PutProducer, MarkRemoved and RemoveProducer forget which jobs of the dropped types the producer has
	// accepted, and make reports on those jobs due. MarkRemoved also stores the supervision URL.
	PutProducer(ctx context.Context, p Producer, droppedTypes []string) error
	MarkRemoved(ctx context.Context, p Producer, droppedTypes []string) error
	RemoveProducer(ctx context.Context, id string, droppedTypes []string) error
	// The Set methods record nothing for a producer that has registered again.
	SetFailures(ctx context.Context, p Producer, failures int) error
	SetRetryAt(ctx context.Context, p Producer, at time.Time) error
	SetSynced(ctx context.Context, p Producer) error
	// SetAccepted ends the pending start, and makes a report due if the job was last reported disabled.
	SetAccepted(ctx context.Context, p Producer, jobID string) (reportDue bool, err error)
	// SetNotAccepted leaves a pending start only if retry is set.
	SetNotAccepted(ctx context.Context, p Producer, jobID string, retry bool) error
	// Acceptances maps each producer that has accepted the job to the epoch in which it last did.
	Acceptances(ctx context.Context, jobID string) (map[string]int64, error)

	JobIDs(ctx context.Context, f Filter) ([]string, error)
	// JobPage has its ids in the order of the database.
	JobPage(ctx context.Context, f Filter, r PageRequest) (Page, error)
	Job(ctx context.Context, id string) (j Job, found bool, err error)
	// Jobs returns pointers, so that a long list is cheap to grow.
	Jobs(ctx context.Context, typeID string) ([]*Job, error)
	// UnacceptedJobIDs returns the type's jobs that the producer has not accepted since it last registered.
	UnacceptedJobIDs(ctx context.Context, p Producer, typeID string) ([]string, error)
	// Revision changes with every write to a job of the type.
	Revision(ctx context.Context, typeID string) (int64, error)
	// PutJob forgets who has accepted the job, and fails with [ErrNotFound] if the type is gone.
	// oldType is the type that the job has had. It leaves a start for each of startAt, and like RemoveJob
	// a stop for each of stopAt.
	PutJob(ctx context.Context, j Job, oldType string, startAt, stopAt []Producer) error
	RemoveJob(ctx context.Context, j Job, stopAt []Producer) error

	// Starts returns the ids of the jobs that the producer has neither accepted nor refused for good.
	Starts(ctx context.Context, producerID string) ([]string, error)
	HasStart(ctx context.Context, producerID, jobID string) (bool, error)
	AddStart(ctx context.Context, producerID, jobID string) error
	RemoveStart(ctx context.Context, producerID, jobID string) error
	ProducersWithStarts(ctx context.Context) ([]string, error)

	// Stops returns the ids of the jobs that the producer has yet to be told to stop.
	Stops(ctx context.Context, producerID string) ([]string, error)
	HasStop(ctx context.Context, producerID, jobID string) (bool, error)
	AddStop(ctx context.Context, producerID, jobID string) error
	RemoveStop(ctx context.Context, producerID, jobID string) error
	ProducersWithStops(ctx context.Context) ([]string, error)

	// ReviewReports makes a report due on each job of the types whose status is not the reported one.
	ReviewReports(ctx context.Context, typeIDs []string) error
	// DueReports leaves out those that are postponed past now.
	DueReports(ctx context.Context, now time.Time) ([]DueReport, error)
	PostponeReport(ctx context.Context, jobID string, until time.Time) error
	Report(ctx context.Context, jobID string) (r Report, found bool, err error)
	// SetReported records that the consumer knows r.Enabled, as of the r.Due occasions.
	SetReported(ctx context.Context, jobID string, r Report) error

	SubscriptionIDs(ctx context.Context, owner *string) ([]string, error)
	Subscription(ctx context.Context, id string) (s Subscription, found bool, err error)
	PutSubscription(ctx context.Context, s Subscription) (created bool, err error)
	// RemoveSubscription returns how many notices it has thereby dropped.
	RemoveSubscription(ctx context.Context, id string) (notices int, err error)
	SubscriptionsWithNotices(ctx context.Context) ([]string, error)
	NextNotice(ctx context.Context, subscriptionID string) (n Notice, found bool, err error)
	RemoveNotice(ctx context.Context, n Notice) error
	// TrimNotices drops all but a subscription's latest notices.
	TrimNotices(ctx context.Context, subscriptionID string, keep int) (dropped int, err error)
}

// Peers are the producers and consumers that ICS calls. Each method makes one attempt, and fails
// with a [*CallError].
type Peers interface {
	Check(ctx context.Context, p Producer) error
	StartJob(ctx context.Context, p Producer, j Job) error
	StopJob(ctx context.Context, p Producer, jobID string) error
	ReportStatus(ctx context.Context, url string, enabled bool) error
	Notify(ctx context.Context, n Notice) error
}

// An Intent is what a caller wants to do with a job.
type Intent string

// The intents that authorization tells apart. A delete is a write.
const (
	Read  Intent = "READ"
	Write Intent = "WRITE"
)

// An Authorizer returns nil if the holder of the token may go ahead, and otherwise an [ErrDenied] or an
// [ErrNoVerdict].
type Authorizer func(ctx context.Context, token string, intent Intent, j Job) error
