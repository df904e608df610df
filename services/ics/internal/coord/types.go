package coord

import (
	"bytes"
	"context"
	"slices"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/pkg/schema"
)

// TypeIDs lists the types.
func (c *Coordinator) TypeIDs(ctx context.Context) ([]string, error) { return c.store.TypeIDs(ctx) }

// Type returns the type with exactly this id.
func (c *Coordinator) Type(ctx context.Context, id string) (ics.Type, error) {
	return lookUp(ctx, "type", id, c.store.Type)
}

// PutType creates or replaces a type. The jobs that it has are not checked again.
func (c *Coordinator) PutType(ctx context.Context, t ics.Type) (created bool, err error) {
	if _, err := schema.Compile(t.Schema); err != nil {
		return false, fault.New(ErrInvalid, "/info_job_data_schema: %w", err)
	}
	err = c.withCatalog(ctx, func(ctx context.Context) (err error) {
		created, err = c.store.PutType(ctx, t)
		return err
	})
	if err == nil {
		c.sendNotices()
	}
	return created, err
}

// DeleteType removes a type that no producer supports, with its jobs.
func (c *Coordinator) DeleteType(ctx context.Context, id string) error {
	return c.withCatalog(ctx, func(ctx context.Context) error {
		t, err := c.Type(ctx, id)
		if err != nil {
			return err
		}
		producers, err := c.Producers(ctx, &id)
		if err != nil {
			return err
		}
		if len(producers) > 0 {
			return fault.New(ErrConflict, "The type has active producers: %q", ProducerIDs(producers))
		}
		if err := c.store.RemoveType(ctx, t); err != nil {
			return err
		}
		c.schemas.Delete(id)
		c.sendNotices()
		return nil
	})
}

// resolve returns the type that a job gets when it asks for id.
func (c *Coordinator) resolve(ctx context.Context, id string) (ics.Type, error) {
	if t, found, err := c.store.Type(ctx, id); found || err != nil {
		return t, err
	}
	ids, err := c.store.TypeIDs(ctx)
	if err != nil {
		return ics.Type{}, err
	}
	if serving, found := ics.Resolve(id, ids); found {
		id = serving
	}
	return c.Type(ctx, id)
}

// typesOf returns the ids of the types that a producer supports.
func (c *Coordinator) typesOf(ctx context.Context, p Producer) ([]string, error) {
	ids, err := c.store.TypeIDs(ctx)
	return slices.DeleteFunc(ids, func(id string) bool { return !p.Supports(id) }), err
}

type compiled struct {
	text   []byte
	schema *schema.Schema
}

// checkDefinition compares the schema's text with the one it compiled last, since another replica
// may have replaced it.
func (c *Coordinator) checkDefinition(t ics.Type, definition []byte) error {
	cached, _ := c.schemas.Load(t.ID)
	known, _ := cached.(compiled)
	if !bytes.Equal(known.text, t.Schema) {
		s, err := schema.Compile(t.Schema)
		if err != nil { // only an imported type can have such a schema
			return fault.New(ErrInvalid, "The schema of type %s cannot be used: %w", t.ID, err)
		}
		known = compiled{t.Schema, s}
		c.schemas.Store(t.ID, known)
	}
	if err := known.schema.Validate(definition); err != nil {
		return fault.New(ErrInvalid, "The job's definition breaks the schema of type %s: %w", t.ID, err)
	}
	return nil
}
