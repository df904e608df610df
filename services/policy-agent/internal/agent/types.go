package agent

import (
	"context"
	"slices"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/typeversion"
)

// A TypeQuery selects policy types. The zero value selects all.
type TypeQuery struct {
	RIC *string
	// Name keeps the types whose id is that name, with or without a version.
	Name string
	// CompatibleWith keeps those of them that serve this version, in ascending order.
	CompatibleWith string
}

// Offers lists which configured RIC offers which type, sorted by type.
func (a *Agent) Offers(ctx context.Context, q TypeQuery) ([]Offer, error) {
	var wanted typeversion.Version
	if q.CompatibleWith != "" {
		var ok bool
		if wanted, ok = typeversion.Parse(q.CompatibleWith); !ok {
			return nil, fault.New(ErrInvalid, "The version %q is not of the form MAJOR.MINOR.PATCH", q.CompatibleWith)
		}
		if q.Name == "" {
			return nil, fault.New(ErrInvalid, "A compatible version can be asked for only together with a type name")
		}
	}
	if q.RIC != nil {
		if _, err := a.ric(*q.RIC); err != nil {
			return nil, err
		}
	}
	offers, err := a.configuredOffers(ctx, Filter{RIC: q.RIC})
	offers = slices.DeleteFunc(offers, func(o Offer) bool {
		name, version, versioned := typeversion.Split(o.Type)
		return q.Name != "" && name != q.Name || q.CompatibleWith != "" && (!versioned || !version.Serves(wanted))
	})
	if q.CompatibleWith != "" {
		slices.SortStableFunc(offers, func(x, y Offer) int { return typeversion.CompareIDs(x.Type, y.Type) })
	}
	return offers, err
}

// TypeIDs returns the distinct types of offers that are sorted by type. It is never nil.
func TypeIDs(offers []Offer) []string {
	ids := make([]string, len(offers))
	for i, o := range offers {
		ids[i] = o.Type
	}
	return slices.Compact(ids)
}

// Schema returns a type's schema as the first RIC, by name, that offers the type has it.
func (a *Agent) Schema(ctx context.Context, typeID string) ([]byte, error) {
	offers, err := a.offersOf(ctx, typeID)
	if err != nil {
		return nil, err
	}
	schemas, err := a.schemasOf(ctx, offers)
	if err == nil && len(schemas) == 0 {
		err = unknownType(typeID)
	}
	if err != nil {
		return nil, err
	}
	return schemas[0], nil
}

// Schemas returns one schema for each type that the query selects.
func (a *Agent) Schemas(ctx context.Context, q TypeQuery) ([][]byte, error) {
	offers, err := a.Offers(ctx, q)
	if err != nil {
		return nil, err
	}
	return a.schemasOf(ctx, offers)
}

func (a *Agent) schemasOf(ctx context.Context, offers []Offer) (schemas [][]byte, _ error) {
	for _, o := range slices.CompactFunc(offers, func(x, y Offer) bool { return x.Type == y.Type }) {
		schema, err := a.store.Schema(ctx, o)
		if err != nil {
			return nil, err
		}
		if schema != nil { // nil if it was withdrawn just now
			schemas = append(schemas, schema)
		}
	}
	return schemas, nil
}

func unknownType(id string) error { return fault.New(ErrUnknownType, "Could not find type: %s", id) }

// offersOf fails if no RIC offers the type.
func (a *Agent) offersOf(ctx context.Context, typeID string) ([]Offer, error) {
	offers, err := a.configuredOffers(ctx, Filter{Type: &typeID})
	if err == nil && len(offers) == 0 {
		err = unknownType(typeID)
	}
	return offers, err
}

func (a *Agent) configuredOffers(ctx context.Context, f Filter) ([]Offer, error) {
	rics := *a.rics.Load()
	offers, err := a.store.Offers(ctx, f)
	return slices.DeleteFunc(offers, func(o Offer) bool { return rics[o.RIC].ric == nil }), err
}
