package store

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/pkg/typeversion"
	"github.com/ricstack/ricstack/services/control-loop/internal/catalog"
)

const selectDocuments = `SELECT kind, name, version, type, type_version, deployed, body FROM loop_documents `

func scanDocument(row sqldb.Row) (d catalog.Document, err error) {
	err = row.Scan(&d.Kind, &d.Name, &d.Version, &d.Type.Name, &d.Type.Version, &d.Deployed, &d.Body)
	return d, err
}

func sortedDocuments(from sqldb.Source, where string, args ...any) ([]catalog.Document, error) {
	documents, err := sqldb.All(from, scanDocument, selectDocuments+where, args...)
	slices.SortFunc(documents, func(a, b catalog.Document) int {
		if a.Name != b.Name {
			return cmp.Compare(a.Name, b.Name)
		}
		// CompareIDs takes NAME_VERSION, and puts 1.9.0 before 1.10.0.
		return typeversion.CompareIDs("v_"+a.Version, "v_"+b.Version)
	})
	return documents, err
}

func (s *Store) Documents(ctx context.Context, kind catalog.Kind) ([]catalog.Document, error) {
	return sortedDocuments(s.db.Read(ctx), `WHERE kind = $1`, string(kind))
}

func (s *Store) ChangeDocuments(ctx context.Context, fn func([]catalog.Document) ([]catalog.Document, error)) error {
	type primaryKey struct {
		catalog.Kind
		catalog.ID
	}
	return s.exclusively(ctx, func(tx sqldb.Tx, c *counters) error {
		documents, err := sortedDocuments(tx, "")
		if err != nil {
			return err
		}
		stale := map[primaryKey]catalog.Document{}
		for _, d := range documents {
			stale[primaryKey{d.Kind, d.ID}] = d
		}
		if documents, err = fn(documents); err != nil {
			return err
		}
		t := transaction{tx: tx}
		for _, d := range documents {
			if old, had := stale[primaryKey{d.Kind, d.ID}]; !had || old.Deployed != d.Deployed || !bytes.Equal(old.Body, d.Body) {
				t.exec(`INSERT INTO loop_documents VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT (kind, name, version)
					DO UPDATE SET type = excluded.type, type_version = excluded.type_version, deployed = excluded.deployed, body = excluded.body`,
					string(d.Kind), d.Name, d.Version, d.Type.Name, d.Type.Version, d.Deployed, d.Body)
			}
			delete(stale, primaryKey{d.Kind, d.ID})
		}
		for _, d := range stale {
			t.exec(`DELETE FROM loop_documents WHERE kind = $1 AND name = $2 AND version = $3`, string(d.Kind), d.Name, d.Version)
		}
		c.revision++
		return t.err
	})
}
