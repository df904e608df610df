package catalog

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/yamldoc"
)

// The kinds of the registry's errors.
var (
	ErrInvalid  = errors.New("catalog: invalid")
	ErrNotFound = errors.New("catalog: not found")
	ErrConflict = errors.New("catalog: in use")
)

// A Kind tells policies from policy types.
type Kind string

// The kinds, as messages name them.
const (
	Policy     Kind = "policy"
	PolicyType Kind = "policy type"
)

// An ID names a TOSCA policy or policy type.
type ID struct {
	Name, Version string
}

func (id ID) String() string { return id.Name + " " + id.Version }

// A Document is a policy or a policy type, as it was posted.
type Document struct {
	Kind Kind
	ID
	Type     ID // of a policy
	Body     []byte
	Deployed bool
}

// Documents is the store's part.
type Documents interface {
	// Documents returns all of one kind, in the order of their names and versions.
	Documents(context.Context, Kind) ([]Document, error)
	// ChangeDocuments gives fn all documents, and stores the list that it returns unless it fails.
	// No other change, and no transaction of the engine, comes between.
	ChangeDocuments(ctx context.Context, fn func([]Document) ([]Document, error)) error
}

// A Registry keeps the TOSCA policies of the Policy API. Those of the control-loop types take effect
// when they are deployed. Others, such as APEX policies, are kept and listed but do nothing.
type Registry struct {
	Store Documents
}

// Deployed returns what the deployed ones among the policies define.
func Deployed(documents []Document) *Set {
	var sources []Source
	for _, d := range documents {
		if !d.Deployed {
			continue
		}
		source := Source{Name: "policy " + d.String()}
		if node, err := yamldoc.Parse(d.Body); err != nil {
			source.Problems = controlloop.Problems{{Message: err.Error()}}
		} else {
			source.File, source.Problems = controlloop.ParseTOSCA(d.Name, node)
		}
		for i := range source.Problems {
			source.Problems[i].Line = 0 // what is stored is one line
		}
		for i := range source.File.Loops {
			source.File.Loops[i].Version = d.Version
		}
		sources = append(sources, source)
	}
	return newSet(sources)
}

// Find returns the documents with a name and version, either of which may be empty for any. It is an
// error if a name finds none.
func (r Registry) Find(ctx context.Context, kind Kind, id ID) ([]Document, error) {
	all, err := r.Store.Documents(ctx, kind)
	all = slices.DeleteFunc(all, func(d Document) bool { return !id.matches(d.ID) })
	if err == nil && len(all) == 0 && id.Name != "" {
		err = notFound(kind, id)
	}
	return all, err
}

func (id ID) matches(other ID) bool {
	return cmp.Or(id.Name, other.Name) == other.Name && cmp.Or(id.Version, other.Version) == other.Version
}

func notFound(kind Kind, id ID) error { return fault.New(ErrNotFound, "there is no %s %s", kind, id) }

func index(all []Document, kind Kind, id ID) int {
	return slices.IndexFunc(all, func(d Document) bool { return d.Kind == kind && d.ID == id })
}

// Add stores all the policies, or all the policy types, of a service template, or none of them.
func (r Registry) Add(ctx context.Context, kind Kind, template []byte) ([]Document, error) {
	added, err := readTemplate(kind, template)
	if err != nil {
		return nil, fault.New(ErrInvalid, "%w", err)
	}
	return added, r.Store.ChangeDocuments(ctx, func(all []Document) ([]Document, error) {
		for _, d := range added {
			switch i := index(all, kind, d.ID); {
			case i < 0:
				all = append(all, d)
			case !all[i].Deployed:
				all[i] = d
			case !bytes.Equal(all[i].Body, d.Body):
				return nil, fault.New(ErrConflict, "policy %s is deployed, and differs from this one: undeploy it, or use another version", d.ID)
			}
		}
		return all, nil
	})
}

// Remove deletes a policy that is not deployed, or a type that no policy has.
func (r Registry) Remove(ctx context.Context, kind Kind, id ID) (removed Document, err error) {
	err = r.Store.ChangeDocuments(ctx, func(all []Document) ([]Document, error) {
		i := index(all, kind, id)
		if i < 0 {
			return nil, notFound(kind, id)
		}
		removed = all[i]
		if removed.Deployed {
			return nil, fault.New(ErrConflict, "policy %s is deployed: undeploy it first", id)
		}
		for _, d := range all {
			if kind == PolicyType && d.Kind == Policy && d.Type == id {
				return nil, fault.New(ErrConflict, "policy type %s is the type of policy %s", id, d.ID)
			}
		}
		return slices.Delete(all, i, i+1), nil
	})
	return removed, err
}

// An Order deploys or undeploys a policy. Without a version it deploys the latest, or undeploys any.
type Order struct {
	ID
	Deploy bool
}

// Apply carries out all the orders, or none. Deploying one version of a policy undeploys the others.
func (r Registry) Apply(ctx context.Context, orders []Order) error {
	return r.Store.ChangeDocuments(ctx, func(all []Document) ([]Document, error) {
		for _, order := range orders {
			if order.Name == "" {
				return nil, fault.New(ErrInvalid, "a policy to deploy or undeploy has no name")
			}
			latest := -1
			for i, d := range all {
				if d.Kind != Policy || d.Name != order.Name {
					continue
				}
				if order.matches(d.ID) {
					latest = i
				}
				if order.matches(d.ID) || order.Deploy {
					all[i].Deployed = false
				}
			}
			if !order.Deploy {
				continue
			}
			if latest < 0 {
				return nil, notFound(Policy, order.ID)
			}
			all[latest].Deployed = true
		}
		for _, source := range Deployed(all).Sources() {
			if err := source.Problems.Err(); err != nil {
				return nil, fault.New(ErrConflict, "%s: %w", source.Name, err)
			}
		}
		return all, nil
	})
}
