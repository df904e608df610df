package store

import (
	"cmp"
	"context"
	"encoding/json"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/ics/internal/coord"
)

// The column briefed is [coord.Producer.Synced].
const selectProducers = `SELECT id, types, job_url, supervision_url, epoch, briefed, failures, retry_at, removed_at FROM ics_producers`

func scanProducer(row sqldb.Row) (p coord.Producer, err error) {
	var types []byte
	var retryAt, removedAt int64
	err = row.Scan(&p.ID, &types, &p.JobURL, &p.SupervisionURL, &p.Epoch, &p.Synced, &p.Failures, &retryAt, &removedAt)
	if err != nil {
		return p, err
	}
	p.RetryAt = time.Unix(0, retryAt)
	if removedAt != 0 {
		p.RemovedAt = time.Unix(0, removedAt)
	}
	err = json.Unmarshal(types, &p.Types)
	return p, err
}

func (s *Store) Producers(ctx context.Context) ([]coord.Producer, error) {
	all, err := sqldb.All(s.db.Read(ctx), scanProducer, selectProducers)
	slices.SortFunc(all, func(a, b coord.Producer) int { return cmp.Compare(a.ID, b.ID) })
	return all, err
}

func (s *Store) Producer(ctx context.Context, id string) (coord.Producer, bool, error) {
	return byKey(ctx, s, scanProducer, selectProducers+` WHERE id = $1`, id)
}

// dropTypes locks the jobs before their acceptances, as a job's write does.
func dropTypes(producerID string, typeIDs []string) (statements []statement) {
	for _, typeID := range typeIDs {
		statements = append(statements, sql(makeReportsDue+`type = $1`, typeID),
			sql(`DELETE FROM ics_acceptances WHERE producer = $1 AND job IN (SELECT id FROM ics_jobs WHERE type = $2)`, producerID, typeID))
	}
	return statements
}

func (s *Store) PutProducer(ctx context.Context, p coord.Producer, droppedTypes []string) error {
	types, err := json.Marshal(p.Types)
	if err != nil {
		return err
	}
	if err := checkFields(keyField("producer's id", p.ID), textField("job URL", p.JobURL), textField("supervision URL", p.SupervisionURL)); err != nil {
		return err
	}
	return s.write(ctx, append(dropTypes(p.ID, droppedTypes),
		sql(`DELETE FROM ics_starts WHERE producer = $1`, p.ID), // it is about to be sent all its jobs
		sql(`INSERT INTO ics_producers (id, types, job_url, supervision_url, epoch, briefed, failures) VALUES ($1, $2, $3, $4, $5, FALSE, 0)
			ON CONFLICT (id) DO UPDATE SET types = $2, job_url = $3, supervision_url = $4, epoch = $5, briefed = FALSE, failures = 0,
				retry_at = 0, removed_at = 0`,
			p.ID, string(types), p.JobURL, p.SupervisionURL, p.Epoch))...)
}

func (s *Store) RemoveProducer(ctx context.Context, id string, droppedTypes []string) error {
	return s.write(ctx, append(dropTypes(id, droppedTypes), sql(`DELETE FROM ics_producers WHERE id = $1`, id))...)
}

func (s *Store) MarkRemoved(ctx context.Context, p coord.Producer, droppedTypes []string) error {
	return s.write(ctx, append(dropTypes(p.ID, droppedTypes),
		sql(`DELETE FROM ics_starts WHERE producer = $1`, p.ID),
		sql(`UPDATE ics_producers SET removed_at = $2, epoch = $3, supervision_url = $4, briefed = TRUE WHERE id = $1`,
			p.ID, time.Now().UnixNano(), rand.Int64(), p.SupervisionURL))...)
}

func (s *Store) SetRetryAt(ctx context.Context, p coord.Producer, at time.Time) error {
	return s.write(ctx, sql(`UPDATE ics_producers SET retry_at = $3 WHERE id = $1 AND epoch = $2 AND retry_at < $3`, p.ID, p.Epoch, at.UnixNano()))
}

func (s *Store) SetFailures(ctx context.Context, p coord.Producer, failures int) error {
	return s.write(ctx, sql(`UPDATE ics_producers SET failures = $3 WHERE id = $1 AND epoch = $2`, p.ID, p.Epoch, failures))
}

func (s *Store) SetSynced(ctx context.Context, p coord.Producer) error {
	return s.write(ctx, sql(`UPDATE ics_producers SET briefed = TRUE WHERE id = $1 AND epoch = $2`, p.ID, p.Epoch))
}

func (s *Store) SetAccepted(ctx context.Context, p coord.Producer, jobID string) (reportDue bool, err error) {
	err = s.db.Write(ctx, func(tx sqldb.Tx) error {
		due, err := tx.Exec(makeReportsDue+`id = $1 AND (reports_due > 0 OR NOT reported)`, jobID)
		reportDue = due > 0
		if err != nil {
			return err
		}
		return run(tx,
			sql(`INSERT INTO ics_acceptances (job, producer, epoch) SELECT j.id, p.id, p.epoch FROM ics_jobs j, ics_producers p
				WHERE j.id = $1 AND p.id = $2 AND p.epoch = $3 ON CONFLICT (job, producer) DO UPDATE SET epoch = $3`, jobID, p.ID, p.Epoch),
			removeStart(p.ID, jobID))
	})
	return reportDue, err
}

func (s *Store) SetNotAccepted(ctx context.Context, p coord.Producer, jobID string, retry bool) error {
	start := removeStart(p.ID, jobID)
	if retry {
		start = addStart(p.ID, jobID)
	}
	return s.write(ctx, sql(`DELETE FROM ics_acceptances WHERE job = $1
		AND producer = (SELECT id FROM ics_producers WHERE id = $2 AND epoch = $3)`, jobID, p.ID, p.Epoch), start)
}

func (s *Store) Acceptances(ctx context.Context, jobID string) (map[string]int64, error) {
	epochs := map[string]int64{}
	return epochs, s.db.Read(ctx).Each(func(row sqldb.Row) error {
		var producer string
		var epoch int64
		err := row.Scan(&producer, &epoch)
		epochs[producer] = epoch
		return err
	}, `SELECT producer, epoch FROM ics_acceptances WHERE job = $1`, jobID)
}
