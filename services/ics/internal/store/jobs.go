package store

import (
	"context"
	"hash/crc32"
	"math/rand/v2"
	"time"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/ics/internal/coord"
)

const (
	selectJobs = `SELECT id, type, owner, definition, result_uri, status_uri, updated FROM ics_jobs `
	// insertJob adds no row if the type is gone.
	insertJob = `INSERT INTO ics_jobs (id, type, owner, definition, result_uri, status_uri, updated)
		SELECT $1, id, $3, $4, $5, $6, $7 FROM ics_types WHERE id = $2 ON CONFLICT (id) DO `
	isEnabled = `EXISTS (SELECT 1 FROM ics_acceptances WHERE job = ics_jobs.id)`

	revisionShards = 32
	// maxRevision keeps the sum of the shards from overflowing.
	maxRevision int64 = 1 << 48
)

func scanJob(row sqldb.Row) (j coord.Job, err error) {
	var updated int64
	err = row.Scan(&j.ID, &j.TypeID, &j.Owner, (*[]byte)(&j.Definition), &j.ResultURI, &j.StatusURI, &updated)
	j.Updated = time.Unix(0, updated)
	return j, err
}

func jobArgs(j coord.Job) []any {
	return []any{j.ID, j.TypeID, j.Owner, string(j.Definition), j.ResultURI, j.StatusURI, j.Updated.UnixNano()}
}

func checkJob(j coord.Job) error {
	return checkFields(keyField("job's id", j.ID), keyField("type's id", j.TypeID), keyField("owner", j.Owner),
		textField("definition", string(j.Definition)), textField("result URI", j.ResultURI), textField("status URI", j.StatusURI))
}

func (s *Store) JobIDs(ctx context.Context, f coord.Filter) ([]string, error) {
	switch {
	case f.Type != nil && f.Owner != nil:
		return s.ids(ctx, `SELECT id FROM ics_jobs WHERE owner = $1 AND type = $2`, *f.Owner, *f.Type)
	case f.Type != nil:
		return s.ids(ctx, `SELECT id FROM ics_jobs WHERE type = $1`, *f.Type)
	case f.Owner != nil:
		return s.ids(ctx, `SELECT id FROM ics_jobs WHERE owner = $1`, *f.Owner)
	}
	return s.ids(ctx, `SELECT id FROM ics_jobs`)
}

func (s *Store) Job(ctx context.Context, id string) (coord.Job, bool, error) {
	return byKey(ctx, s, scanJob, selectJobs+`WHERE id = $1`, id)
}

func (s *Store) Jobs(ctx context.Context, typeID string) ([]*coord.Job, error) {
	return sqldb.All(s.db.Read(ctx), func(row sqldb.Row) (*coord.Job, error) {
		j, err := scanJob(row)
		return &j, err
	}, selectJobs+`WHERE type = $1 ORDER BY id`, typeID)
}

func (s *Store) UnacceptedJobIDs(ctx context.Context, p coord.Producer, typeID string) ([]string, error) {
	return sqldb.All(s.db.Read(ctx), sqldb.Column[string], `SELECT id FROM ics_jobs WHERE type = $1
		AND NOT EXISTS (SELECT 1 FROM ics_acceptances WHERE job = ics_jobs.id AND producer = $2 AND epoch = $3)`, typeID, p.ID, p.Epoch)
}

func (s *Store) Revision(ctx context.Context, typeID string) (int64, error) {
	revision, _, err := byKey(ctx, s, sqldb.Column[int64], `SELECT CAST(coalesce(sum(revision), 0) AS BIGINT) FROM ics_revisions WHERE type = $1`, typeID)
	return revision, err
}

// bumpRevision adds a random number, so that a type or a database that is made again, or restored from a
// backup, does not repeat earlier revisions.
func bumpRevision(typeID, jobID string) statement {
	return sql(`INSERT INTO ics_revisions (type, shard, revision) SELECT id, $2, $3 FROM ics_types WHERE id = $1
		ON CONFLICT (type, shard) DO UPDATE SET revision = (ics_revisions.revision + $3) % $4`,
		typeID, int64(crc32.ChecksumIEEE([]byte(jobID))%revisionShards), 1+rand.Int64N(maxRevision-1), maxRevision)
}

func stops(jobID string, producers []coord.Producer) (statements []statement) {
	for _, p := range producers {
		statements = append(statements, addStop(p.ID, jobID))
	}
	return statements
}

func (s *Store) PutJob(ctx context.Context, j coord.Job, oldType string, startAt, stopAt []coord.Producer) error {
	if err := checkJob(j); err != nil {
		return err
	}
	// Revisions are written in one order, so that two moves in opposite directions cannot deadlock.
	rest := append(stops(j.ID, stopAt), sql(`DELETE FROM ics_acceptances WHERE job = $1`, j.ID), bumpRevision(min(j.TypeID, oldType), j.ID))
	if oldType != j.TypeID {
		rest = append(rest, bumpRevision(max(j.TypeID, oldType), j.ID))
	}
	for _, p := range startAt {
		rest = append(rest, addStart(p.ID, j.ID))
	}
	return s.db.Write(ctx, func(tx sqldb.Tx) error {
		n, err := tx.Exec(insertJob+`UPDATE SET type = $2, owner = $3, definition = $4, result_uri = $5, status_uri = $6, updated = $7,
			report_retry_at = 0`, jobArgs(j)...)
		if err != nil {
			return err
		}
		if n == 0 {
			return typeNotFound(j)
		}
		return run(tx, rest...)
	})
}

func typeNotFound(j coord.Job) error {
	return fault.New(coord.ErrNotFound, "Information type not found: %s", j.TypeID)
}

func (s *Store) RemoveJob(ctx context.Context, j coord.Job, stopAt []coord.Producer) error {
	return s.write(ctx, append(stops(j.ID, stopAt), sql(`DELETE FROM ics_jobs WHERE id = $1`, j.ID), bumpRevision(j.TypeID, j.ID))...)
}

const makeReportsDue = `UPDATE ics_jobs SET reports_due = reports_due + 1 WHERE status_uri <> '' AND `

func (s *Store) ReviewReports(ctx context.Context, typeIDs []string) error {
	for _, typeID := range typeIDs {
		if err := s.write(ctx, sql(makeReportsDue+`type = $1 AND (reports_due > 0 OR reported <> `+isEnabled+`)`, typeID)); err != nil {
			return err
		}
	}
	return nil
}

func (s *Store) DueReports(ctx context.Context, now time.Time) ([]coord.DueReport, error) {
	return sqldb.All(s.db.Read(ctx), func(row sqldb.Row) (r coord.DueReport, err error) {
		err = row.Scan(&r.JobID, &r.URL)
		return r, err
	}, `SELECT id, status_uri FROM ics_jobs WHERE reports_due > 0 AND report_retry_at <= $1`, now.UnixNano())
}

func (s *Store) PostponeReport(ctx context.Context, jobID string, until time.Time) error {
	return s.write(ctx, sql(`UPDATE ics_jobs SET report_retry_at = $2 WHERE id = $1`, jobID, until.UnixNano()))
}

func (s *Store) Report(ctx context.Context, jobID string) (coord.Report, bool, error) {
	return byKey(ctx, s, func(row sqldb.Row) (r coord.Report, err error) {
		err = row.Scan(&r.URL, &r.Reported, &r.Due, &r.InDoubt, &r.Enabled)
		return r, err
	}, `SELECT status_uri, reported, reports_due, report_retry_at > 0, `+isEnabled+` FROM ics_jobs WHERE id = $1 AND reports_due > 0`, jobID)
}

func (s *Store) SetReported(ctx context.Context, jobID string, r coord.Report) error {
	return s.write(ctx, sql(`UPDATE ics_jobs SET reported = $2, reports_due = reports_due - $3, report_retry_at = 0
		WHERE id = $1 AND reports_due >= $3`, jobID, r.Enabled, r.Due))
}
