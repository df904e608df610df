package admission

import (
	"fmt"
	"sync"
	"time"
)

// Counts are decisions since the start.
type Counts struct{ Requests, Accepted uint64 }

// A Controller is safe for concurrent use.
type Controller struct {
	now    func() time.Time
	random func() float64

	mu      sync.Mutex
	classes [Classes]class
}

type class struct {
	policyID string // the id of its policy, or ""
	policy   Policy
	window   window
	counts   Counts // they outlast its policies
}

// NewController returns a controller without policies, which accepts everything. random yields
// numbers from 0 up to, but without, 1.
func NewController(now func() time.Time, random func() float64) *Controller {
	c := &Controller{now: now, random: random}
	c.set("", defaultPolicy)
	return c
}

// Admit counts a request with this subscriber profile id, or 0 for none, and decides on it. A rejected
// request is in the window too, since it is load all the same.
func (c *Controller) Admit(profile int) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	k := &c.classes[profile]
	if k.policyID == "" {
		k = &c.classes[DefaultClass]
	}
	k.counts.Requests++
	inWindow := k.window.add(c.now())
	if inWindow > k.policy.Threshold && k.policy.Enforce && c.random() < k.policy.Rate/100 {
		return false
	}
	k.counts.Accepted++
	return true
}

// Put adds or replaces a policy, and empties its window. It fails, and changes nothing, if the class
// has another policy.
func (c *Controller) Put(id string, p Policy) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if policyID := c.classes[p.Class].policyID; policyID != "" && policyID != id {
		return fmt.Errorf("class %d already has the policy %q", p.Class, policyID)
	}
	c.remove(id)
	c.set(id, p)
	return nil
}

// Delete removes a policy, if there is one with this id.
func (c *Controller) Delete(id string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.remove(id)
}

func (c *Controller) set(id string, p Policy) {
	k := &c.classes[p.Class]
	k.policyID = id
	k.policy = p
	k.window = newWindow(p.Window, c.now())
}

func (c *Controller) remove(id string) {
	for i := range c.classes {
		switch k := &c.classes[i]; {
		case k.policyID != id || id == "":
		case i == DefaultClass:
			c.set("", defaultPolicy)
		default:
			*k = class{counts: k.counts}
		}
	}
}

// A State is one class at one moment.
type State struct {
	Class int
	// PolicyID is empty if the class has no policy. Only the default class then has a Policy and a window.
	PolicyID string
	Policy   Policy
	InWindow uint64
	Counts
}

// States returns, in order, the default class and each that has a policy or has had requests, and the
// sum of their counts.
func (c *Controller) States() (states []State, total Counts) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for i := range c.classes {
		k := &c.classes[i]
		state := State{Class: i, PolicyID: k.policyID, Policy: k.policy, Counts: k.counts}
		if i == DefaultClass || k.policyID != "" {
			state.InWindow = k.window.count(c.now())
		} else if k.counts.Requests == 0 {
			continue
		}
		states = append(states, state)
		total.Requests += k.counts.Requests
		total.Accepted += k.counts.Accepted
	}
	return states, total
}
