package agent

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync/atomic"

	"github.com/ricstack/ricstack/pkg/fault"
)

// A ricSet is the configured RICs by name. It is replaced, never changed, so readers need no lock.
type ricSet map[string]configuredRIC

// A configuredRIC adds to a RIC what can change without a new supervisor.
type configuredRIC struct {
	*ric
	managedElements []string
}

// A ric is one RIC for as long as it is reached in one way.
type ric struct {
	name   string
	access Access
	link   Link

	writes    atomic.Int32  // in progress in this process
	callSlots chan struct{} // has an entry for each write that is calling the RIC
	checking  atomic.Bool
	stop      func() // ends the supervisor, and waits for it
}

func (a *Agent) ric(name string) (configuredRIC, error) {
	r, ok := (*a.rics.Load())[name]
	if !ok {
		return r, fault.New(ErrUnknownRIC, "Could not find ric: %s", name)
	}
	return r, nil
}

func (a *Agent) isConfigured(ric string) bool { return (*a.configured.Load())[ric] }

// Configure makes these the RICs. A new one, or one that is now reached in another way, is
// synchronised at once. The policies of any other RIC stay, in the store and in that RIC, so that a
// wrong file destroys nothing; but see [Settings.DeleteOnRemoval].
func (a *Agent) Configure(ctx context.Context, rics []RICConfig) error {
	a.configuring.Lock()
	defer a.configuring.Unlock()
	names := set{}
	for _, cfg := range rics {
		names[cfg.Name] = true
	}
	a.configured.Store(&names)
	// The set is published after each step, so that after a failure the next call does the rest.
	current := maps.Clone(*a.rics.Load())
	publish := func() { a.rics.Store(new(maps.Clone(current))) }

	// Removals come first, so that a RIC which is only renamed never has two supervisors.
	for name, r := range current {
		if names[name] {
			continue
		}
		renamed := slices.ContainsFunc(rics, func(cfg RICConfig) bool { return cfg.Access.BaseURL == r.access.BaseURL })
		if a.opts.DeleteOnRemoval && !renamed {
			if err := a.removeWithPolicies(ctx, r.ric); err != nil {
				return fmt.Errorf("remove RIC %s: %w", name, err)
			}
		} else {
			r.stop()
			r.link.Close()
		}
		delete(current, name)
		publish()
	}
	for _, cfg := range rics {
		old, known := current[cfg.Name]
		r := old.ric
		if !known || old.access != cfg.Access {
			if known {
				old.stop()
				old.link.Close()
			}
			r = &ric{name: cfg.Name, access: cfg.Access, link: a.opts.Dial(cfg.Name, cfg.Access), callSlots: make(chan struct{}, maxCallsPerRIC)}
			a.startSupervisor(r)
		}
		current[cfg.Name] = configuredRIC{r, cfg.ManagedElements}
		publish()
	}
	a.background(a.warnOfUnconfiguredRICs)
	return nil
}

func (a *Agent) warnOfUnconfiguredRICs(ctx context.Context) {
	counts, _ := a.store.Counts(ctx) // the supervisors report a failing store
	policies := map[string]int{}
	for _, c := range counts {
		if !a.isConfigured(c.RIC) {
			policies[c.RIC] += c.Policies
		}
	}
	for name, n := range policies {
		a.opts.Log.WithField("ric", name).Warnf("the RIC is not in the configuration; its %d policies are kept, and move to a RIC that is found to hold them", n)
	}
}

func (a *Agent) removeWithPolicies(ctx context.Context, r *ric) error {
	r.stop()
	condition, err := a.store.Condition(ctx, r.name)
	var removed []Ref
	if err == nil {
		removed, err = a.store.RemoveRIC(ctx, r.name)
	}
	if err != nil {
		a.startSupervisor(r)
		return err
	}
	a.opts.Dropped("ric_removed", len(removed))
	a.opts.Log.WithField("ric", r.name).Warnf("RIC is no longer configured; its %d policies are deleted", len(removed))
	a.background(func(ctx context.Context) {
		defer r.link.Close()
		a.deleteInRIC(ctx, r, condition.Dialect, removed)
	})
	return nil
}

// RICs describes all RICs, sorted by name, or only those that offer the type.
func (a *Agent) RICs(ctx context.Context, typeID *string) ([]RICInfo, error) {
	rics := *a.rics.Load()
	names := slices.Sorted(maps.Keys(rics))
	if typeID != nil {
		offers, err := a.offersOf(ctx, *typeID)
		if err != nil {
			return nil, err
		}
		names = slices.DeleteFunc(names, func(name string) bool { return !slices.Contains(offers, Offer{name, *typeID}) })
	}
	infos := make([]RICInfo, len(names))
	for i, name := range names {
		var err error
		if infos[i], err = a.describe(ctx, rics[name]); err != nil {
			return nil, err
		}
	}
	return infos, nil
}

// RIC describes one RIC.
func (a *Agent) RIC(ctx context.Context, name string) (RICInfo, error) {
	r, err := a.ric(name)
	if err != nil {
		return RICInfo{}, err
	}
	return a.describe(ctx, r)
}

// RICManaging describes the first RIC, by name, that manages the element.
func (a *Agent) RICManaging(ctx context.Context, element string) (RICInfo, error) {
	rics := *a.rics.Load()
	for _, name := range slices.Sorted(maps.Keys(rics)) {
		if slices.Contains(rics[name].managedElements, element) {
			return a.describe(ctx, rics[name])
		}
	}
	return RICInfo{}, fault.New(ErrUnknownRIC, "No RIC manages the element: %s", element)
}

func (a *Agent) describe(ctx context.Context, r configuredRIC) (info RICInfo, err error) {
	info = RICInfo{Name: r.name, ManagedElements: append([]string{}, r.managedElements...)}
	// In this order: the types are stored before the RIC is declared available.
	if info.Condition, err = a.store.Condition(ctx, r.name); err != nil {
		return info, err
	}
	if info.State == Available && r.checking.Load() {
		info.State = ConsistencyCheck
	}
	offers, err := a.store.Offers(ctx, Filter{RIC: &r.name})
	info.Types = TypeIDs(offers)
	return info, err
}
