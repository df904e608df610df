package agent

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/schema"
)

// Validation is what the agent does with a policy that breaks its type's schema. The RIC validates
// in any case.
type Validation string

// INFO and WARN log the fault at that level and go on; FAIL refuses the policy.
const (
	ValidateNone Validation = "NONE"
	ValidateInfo Validation = "INFO"
	ValidateWarn Validation = "WARN"
	ValidateFail Validation = "FAIL"
)

// UnmarshalText accepts the four names, in any case.
func (v *Validation) UnmarshalText(text []byte) error {
	*v = Validation(strings.ToUpper(string(text)))
	if !slices.Contains([]Validation{ValidateNone, ValidateInfo, ValidateWarn, ValidateFail}, *v) {
		return errors.New("want NONE, INFO, WARN or FAIL")
	}
	return nil
}

type compiledSchema struct {
	text   []byte
	schema *schema.Schema
	err    error
}

func (a *Agent) validate(ctx context.Context, p Policy) error {
	if a.opts.Validation == ValidateNone {
		return nil
	}
	offer := Offer{p.RIC, p.Type}
	text, err := a.store.Schema(ctx, offer)
	if err != nil {
		return err
	}
	cached, _ := a.schemas.Load(offer)
	compiled, ok := cached.(compiledSchema)
	if !ok || !bytes.Equal(compiled.text, text) {
		compiled.text = text
		compiled.schema, compiled.err = schema.Compile(text)
		a.schemas.Store(offer, compiled)
	}
	log := a.opts.Log.WithField("policy", p.ID).WithField("type", p.Type)
	if compiled.err != nil { // not the client's fault, and the RIC may know what it means
		log.WithError(compiled.err).Warn("the type's schema is unusable, so the policy is not validated")
		return nil
	}
	switch err := compiled.schema.Validate(p.Body); {
	case err == nil:
	case a.opts.Validation == ValidateFail:
		return fault.New(ErrInvalid, "The policy does not fit type %s: %w", p.Type, err)
	case a.opts.Validation == ValidateWarn:
		log.WithError(err).Warn("the policy does not fit its type")
	default:
		log.WithError(err).Info("the policy does not fit its type")
	}
	return nil
}
