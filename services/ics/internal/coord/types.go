package coord

import (
	"context"
	"slices"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/typeversion"
)

// TypeIDs lists the types.
func (c *Coordinator) TypeIDs(ctx context.Context) ([]string, error) { return c.store.TypeIDs(ctx) }

// Type returns the type with exactly this id.
func (c *Coordinator) Type(ctx context.Context, id string) (Type, error) {
	return lookUp(ctx, "type", id, c.store.Type)
}

// PutType creates or replaces a type. The jobs that it has are not checked again.
func (c *Coordinator) PutType(ctx context.Context, t Type) (created bool, err error) {
	if _, err := c.schemas.Compile(t.Schema); err != nil {
		return false, fault.New(ErrInvalid, "/info_job_data_schema: %w", err)
	}
	err = c.withRequestLock(ctx, catalogLock, func(ctx context.Context) (err error) {
		created, err = c.store.PutType(ctx, t)
		return err
	})
	if err == nil {
		c.queueNotices()
	}
	return created, err
}

// DeleteType removes a type that no producer supports, with its jobs.
func (c *Coordinator) DeleteType(ctx context.Context, id string) error {
	return c.withRequestLock(ctx, catalogLock, func(ctx context.Context) error {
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
		stopAt, err := c.possibleRunners(ctx, id)
		if err != nil {
			return err
		}
		if err := c.store.RemoveType(ctx, t, stopAt); err != nil {
			return err
		}
		c.queueNotices()
		return nil
	})
}

// resolve returns the type that a job gets when it asks for id.
func (c *Coordinator) resolve(ctx context.Context, id string) (Type, error) {
	if t, found, err := c.store.Type(ctx, id); found || err != nil {
		return t, err
	}
	ids, err := c.store.TypeIDs(ctx)
	if err != nil {
		return Type{}, err
	}
	if serving, found := typeversion.Resolve(id, ids); found {
		id = serving
	}
	return c.Type(ctx, id)
}

// typesOf returns the ids of the types that a producer supports.
func (c *Coordinator) typesOf(ctx context.Context, p Producer) ([]string, error) {
	ids, err := c.store.TypeIDs(ctx)
	return slices.DeleteFunc(ids, func(id string) bool { return !p.Supports(id) }), err
}

func (c *Coordinator) checkDefinition(t Type, definition []byte) error {
	compiled, err := c.schemas.Compile(t.Schema)
	if err != nil { // only an imported type can have such a schema
		return fault.New(ErrInvalid, "The schema of type %s cannot be used: %w", t.ID, err)
	}
	if err := compiled.Validate(definition); err != nil {
		return fault.New(ErrInvalid, "The job's definition breaks the schema of type %s: %w", t.ID, err)
	}
	return nil
}
