package agent

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/ricstack/ricstack/pkg/fault"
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

func (a *Agent) validate(ctx context.Context, p Policy) error {
	if a.opts.Validation == ValidateNone {
		return nil
	}
	text, err := a.store.Schema(ctx, Offer{p.RIC, p.Type})
	if err != nil {
		return err
	}
	log := a.opts.Log.WithField("policy", p.ID).WithField("type", p.Type)
	compiled, err := a.schemas.Compile(text)
	if err != nil { // not the client's fault, and the RIC may know what it means
		log.WithError(err).Warn("the type's schema is unusable, so the policy is not validated")
		return nil
	}
	err = compiled.Validate(p.Body)
	if err == nil {
		return nil
	}
	switch a.opts.Validation {
	case ValidateFail:
		return fault.New(ErrInvalid, "The policy does not fit type %s: %w", p.Type, err)
	case ValidateWarn:
		log.WithError(err).Warn("the policy does not fit its type; it is sent to the RIC anyway")
	default:
		log.WithError(err).Info("the policy does not fit its type; it is sent to the RIC anyway")
	}
	return nil
}
