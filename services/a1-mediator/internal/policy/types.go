package policy

import (
	"context"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/schema"
)

// TypeIDs returns the ids of all types, in ascending order.
func (m *Mediator) TypeIDs(ctx context.Context) ([]a1.TypeID, error) { return m.store.TypeIDs(ctx) }

// Type returns a type as it was put.
func (m *Mediator) Type(ctx context.Context, id a1.TypeID) ([]byte, error) {
	doc, err := m.store.Type(ctx, id)
	if err == nil && doc == nil {
		err = fault.New(ErrNotFound, "there is no policy type %v", id)
	}
	return doc, err
}

// CreateType stores a new type. An existing one cannot be replaced.
func (m *Mediator) CreateType(ctx context.Context, id a1.TypeID, doc []byte) error {
	t, err := a1.ParsePolicyType(doc)
	if err != nil {
		return fault.New(ErrInvalid, "%w", err)
	}
	if t.ID != id {
		return fault.New(ErrInvalid, "/policy_type_id: is %v, but the path says %v", t.ID, id)
	}
	if _, err := schema.Compile(t.CreateSchema); err != nil {
		return fault.New(ErrInvalid, "/create_schema: %w", err)
	}
	return m.withType(ctx, id, func() error {
		existing, err := m.store.Type(ctx, id)
		if err != nil {
			return err
		}
		if existing != nil {
			return fault.New(ErrInvalid, "policy type %v exists; to replace it, delete it first", id)
		}
		if err := m.store.PutType(ctx, id, doc); err != nil {
			return err
		}
		m.types.setExists(id, true)
		return nil
	})
}

// DeleteType removes a type that has no instances.
func (m *Mediator) DeleteType(ctx context.Context, id a1.TypeID) error {
	return m.withType(ctx, id, func() error {
		if _, err := m.Type(ctx, id); err != nil {
			return err
		}
		count, err := m.store.CountInstances(ctx, id)
		if err != nil {
			return err
		}
		if count > 0 {
			return fault.New(ErrInvalid, "policy type %v still has policies (%d); delete them first", id, count)
		}
		if err := m.store.RemoveType(context.WithoutCancel(ctx), id); err != nil {
			return err
		}
		m.types.setExists(id, false)
		m.sender.Discard(id, false)
		return nil
	})
}

func (m *Mediator) schemaOf(ctx context.Context, id a1.TypeID) (*schema.Schema, error) {
	doc, err := m.Type(ctx, id)
	if err != nil {
		return nil, err
	}
	compiled, err := m.schemas.Compile(doc)
	if err != nil { // the original mediators store such types
		return nil, fault.New(ErrInvalid, "policy type %v is stored with an unusable schema, and must be created anew: %w", id, err)
	}
	return compiled, nil
}

func createSchemaOf(policyType []byte) ([]byte, error) {
	var t a1.PolicyType
	err := jsondoc.Decode(policyType, &t)
	return t.CreateSchema, err
}
