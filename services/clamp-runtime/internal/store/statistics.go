package store

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/loops"
)

const (
	participantKind = "participant"
	elementKind     = "element"
)

func (t *tx) AddStatistics(participants []clamp.ParticipantStatistics, elements []clamp.ElementStatistics) error {
	err := add(t, participantKind, participants, func(s clamp.ParticipantStatistics) (clamp.ID, string, time.Time) { return s.ParticipantID, "", s.Time })
	if err != nil {
		return err
	}
	return add(t, elementKind, elements, func(s clamp.ElementStatistics) (clamp.ID, string, time.Time) { return s.ParticipantID, s.ID, s.Time })
}

// add appends records, and drops as many of the oldest as are then too many.
func add[T any](t *tx, kind string, records []T, keys func(T) (participant clamp.ID, element string, at time.Time)) error {
	if len(records) == 0 {
		return nil
	}
	seq, _, err := sqldb.One(t.from, sqldb.Column[int64], `SELECT COALESCE(MAX(seq), 0) FROM clamp_statistics WHERE kind = $1`, kind)
	if err != nil {
		return err
	}
	for _, r := range records {
		seq++
		participant, element, at := keys(r)
		err := t.put(`INSERT INTO clamp_statistics (doc, kind, seq, name, version, element, at) VALUES ($1, $2, $3, $4, $5, $6, $7)`,
			r, kind, seq, participant.Name, participant.Version, element, at.UnixMicro())
		if err != nil {
			return err
		}
	}
	_, err = t.to.Exec(`DELETE FROM clamp_statistics WHERE kind = $1 AND seq <= $2`, kind, seq-int64(t.store.keep))
	return err
}

func (t *tx) ParticipantStatistics(f loops.Filter) ([]clamp.ParticipantStatistics, error) {
	return query[clamp.ParticipantStatistics](t, participantKind, f)
}

func (t *tx) ElementStatistics(f loops.Filter) ([]clamp.ElementStatistics, error) {
	return query[clamp.ElementStatistics](t, elementKind, f)
}

func query[T any](t *tx, kind string, f loops.Filter) ([]T, error) {
	var where conditions
	where.equal("kind", kind)
	where.equal("name", f.Participant.Name)
	where.equal("version", f.Participant.Version)
	where.equal("element", f.Element)
	if where.impossible {
		return nil, nil
	}
	if !f.From.IsZero() {
		where.add("at >=", f.From.UnixMicro())
	}
	if !f.To.IsZero() {
		where.add("at <=", f.To.UnixMicro())
	}
	statement := `SELECT doc FROM clamp_statistics` + where.clause + ` ORDER BY at DESC, seq DESC`
	if f.Limit > 0 {
		statement += fmt.Sprint(" LIMIT ", f.Limit)
	}
	return sqldb.All(t.from, func(row sqldb.Row) (record T, err error) {
		var doc []byte
		if err = row.Scan(&doc); err == nil {
			err = json.Unmarshal(doc, &record)
		}
		return record, err
	}, statement, where.args...)
}
