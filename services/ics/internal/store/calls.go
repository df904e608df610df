package store

import "context"

// The starts and stops that producers have yet to take.

func addStart(producerID, jobID string) statement {
	return sql(`INSERT INTO ics_starts (job, producer) SELECT j.id, p.id FROM ics_jobs j, ics_producers p
		WHERE j.id = $2 AND p.id = $1 AND p.removed_at = 0 ON CONFLICT DO NOTHING`, producerID, jobID)
}

func removeStart(producerID, jobID string) statement {
	return sql(`DELETE FROM ics_starts WHERE producer = $1 AND job = $2`, producerID, jobID)
}

func addStop(producerID, jobID string) statement {
	return sql(`INSERT INTO ics_stops (producer, job) SELECT id, $2 FROM ics_producers WHERE id = $1 ON CONFLICT DO NOTHING`, producerID, jobID)
}

func (s *Store) Starts(ctx context.Context, producerID string) ([]string, error) {
	return s.ids(ctx, `SELECT job FROM ics_starts WHERE producer = $1`, producerID)
}

func (s *Store) HasStart(ctx context.Context, producerID, jobID string) (bool, error) {
	ids, err := s.ids(ctx, `SELECT job FROM ics_starts WHERE producer = $1 AND job = $2`, producerID, jobID)
	return len(ids) > 0, err
}

func (s *Store) AddStart(ctx context.Context, producerID, jobID string) error {
	return s.write(ctx, addStart(producerID, jobID))
}

func (s *Store) RemoveStart(ctx context.Context, producerID, jobID string) error {
	return s.write(ctx, removeStart(producerID, jobID))
}

func (s *Store) ProducersWithStarts(ctx context.Context) ([]string, error) {
	return s.ids(ctx, `SELECT id FROM ics_producers WHERE EXISTS (SELECT 1 FROM ics_starts WHERE producer = ics_producers.id)`)
}

func (s *Store) Stops(ctx context.Context, producerID string) ([]string, error) {
	return s.ids(ctx, `SELECT job FROM ics_stops WHERE producer = $1`, producerID)
}

func (s *Store) HasStop(ctx context.Context, producerID, jobID string) (bool, error) {
	ids, err := s.ids(ctx, `SELECT job FROM ics_stops WHERE producer = $1 AND job = $2`, producerID, jobID)
	return len(ids) > 0, err
}

func (s *Store) AddStop(ctx context.Context, producerID, jobID string) error {
	return s.write(ctx, addStop(producerID, jobID))
}

func (s *Store) RemoveStop(ctx context.Context, producerID, jobID string) error {
	return s.write(ctx, sql(`DELETE FROM ics_stops WHERE producer = $1 AND job = $2`, producerID, jobID))
}

func (s *Store) ProducersWithStops(ctx context.Context) ([]string, error) {
	return s.ids(ctx, `SELECT id FROM ics_producers WHERE EXISTS (SELECT 1 FROM ics_stops WHERE producer = ics_producers.id)`)
}
