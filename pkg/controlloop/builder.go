package controlloop

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/google/uuid"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/yamldoc"
)

// A Builder chains policies into a loop, and writes its YAML. Mistakes are reported by [Builder.Build].
type Builder struct {
	loop     Loop
	mistakes Problems
}

// NewBuilder starts from a loop's header: its name, timeout, and services and resources or PNF. Until
// it gets a trigger it is an open loop.
func NewBuilder(header Loop) *Builder {
	b := &Builder{loop: header}
	b.loop.Trigger = cmp.Or(header.Trigger, FinalOpenLoop)
	b.loop.Policies = nil
	for _, p := range header.Policies {
		b.add(p)
	}
	return b
}

// Trigger adds the policy that answers the event, and returns its id. A policy without one gets a UUID.
func (b *Builder) Trigger(p Policy) (id string) {
	b.loop.Trigger = b.add(p)
	return b.loop.Trigger
}

// After adds a policy that runs when an earlier one ends with any of the results, and returns its id.
func (b *Builder) After(earlier string, p Policy, on ...Result) (id string) {
	id = b.add(p)
	b.Link(earlier, id, on...)
	return id
}

// OnAbated turns abatement on, adds the policy that runs after the ABATED event, and returns its id.
func (b *Builder) OnAbated(p Policy) (id string) {
	b.loop.Abatement = true
	b.loop.Abated = b.add(p)
	return b.loop.Abated
}

// Link makes results of one policy lead to another that has been added already.
func (b *Builder) Link(from, to string, on ...Result) {
	p := b.loop.Policy(from)
	if p == nil {
		b.mistakes = append(b.mistakes, Problem{Message: fmt.Sprintf("there is no policy %q to lead to %q", from, to)})
		return
	}
	for _, result := range on {
		if !slices.Contains(results, result) {
			b.mistakes = append(b.mistakes, Problem{Message: fmt.Sprintf("policy %q: there is no result %q", from, result)})
		}
		p.Links[result] = to
	}
}

func (b *Builder) add(p Policy) string {
	links := p.Links
	if p.ID == "" {
		p.ID = uuid.NewString()
	}
	p.Links = map[Result]string{}
	maps.Copy(p.Links, links)
	b.loop.Policies = append(b.loop.Policies, p)
	return p.ID
}

// Build returns the loop as YAML, with every result spelt out, and the problems that [Parse] finds in
// that text. The text is fit for use if [Problems.Err] is nil.
func (b *Builder) Build() ([]byte, Problems) {
	type policy struct {
		Policy
		Success   string `json:"success"`
		Failure   string `json:"failure"`
		Retries   string `json:"failure_retries"`
		TimedOut  string `json:"failure_timeout"`
		Exception string `json:"failure_exception"`
		Guard     string `json:"failure_guard"`
	}
	file := struct {
		Header   Loop     `json:"controlLoop"`
		Policies []policy `json:"policies,omitempty"`
	}{Header: b.loop}
	file.Header.Version = cmp.Or(b.loop.Version, "2.0.0")
	file.Header.PolicyName = ""
	file.Header.Policies = nil
	for _, p := range b.loop.Policies {
		written := policy{p, p.Next(Success), p.Next(Failure), p.Next(FailureRetries), p.Next(FailureTimeout), p.Next(FailureException), p.Next(FailureGuard)}
		written.Links = nil
		file.Policies = append(file.Policies, written)
	}
	text, err := jsondoc.Encode(file)
	if err == nil {
		text, err = yamldoc.FromJSON(text)
	}
	if err != nil {
		return nil, Problems{{Message: err.Error()}}
	}
	_, problems := Parse(text)
	return text, slices.Concat(b.mistakes, problems)
}
