package store

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/tosca"
)

type templates struct{ *tx }

func scanDoc[T any](row sqldb.Row) (*T, error) {
	var doc []byte
	if err := row.Scan(&doc); err != nil {
		return nil, err
	}
	v := new(T)
	return v, json.Unmarshal(doc, v)
}

func (t templates) Get(id string) (*tosca.Template, error) {
	found, _, err := sqldb.One(t.from, scanDoc[tosca.Template], `SELECT doc FROM clamp_templates WHERE id = $1`, id)
	return found, err
}

func (t templates) Commissioned() (tosca.Catalog, error) { return t.list(`WHERE NOT is_copy`) }

func (t templates) All() (tosca.Catalog, error) { return t.list("") }

func (t templates) list(where string) (tosca.Catalog, error) {
	found, err := sqldb.All(t.from, scanDoc[tosca.Template], `SELECT doc FROM clamp_templates `+where)
	slices.SortFunc(found, func(a, b *tosca.Template) int {
		return cmp.Or(cmp.Compare(a.Revision, b.Revision), a.Owner.Compare(b.Owner))
	})
	return found, err
}

func (t templates) Put(template *tosca.Template) error {
	return t.put(`INSERT INTO clamp_templates (doc, id, is_copy) VALUES ($1, $2, $3) ON CONFLICT (id) DO UPDATE SET doc = excluded.doc`,
		template, template.ID, !template.Owner.IsZero())
}

func (t templates) Delete(id string) error {
	_, err := t.to.Exec(`DELETE FROM clamp_templates WHERE id = $1`, id)
	return err
}
