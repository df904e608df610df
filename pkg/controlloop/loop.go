// Package controlloop is ONAP's control-loop policy language, and the messages that start a loop and
// report on it. A loop chains operations: each result of one leads to another, or to a final result.
//
// [Parse] reads and validates a file in any of the language's forms, and [NewBuilder] writes one.
// An analytics application raises an [Event], and follows it in [Notification]s.
package controlloop

import (
	"slices"
	"strings"
)

// A Result is how an operation ended.
type Result string

// The results, as the policy files name them.
const (
	Success          Result = "success"
	Failure          Result = "failure"
	FailureRetries   Result = "failure_retries"
	FailureTimeout   Result = "failure_timeout"
	FailureException Result = "failure_exception"
	FailureGuard     Result = "failure_guard"
)

var results = []Result{Success, Failure, FailureRetries, FailureTimeout, FailureException, FailureGuard}

// FinalOpenLoop is the trigger of a loop that only reports its events.
const FinalOpenLoop = "final_openloop"

// Final returns the final result to which r leads unless a policy says otherwise.
func (r Result) Final() string { return "final_" + string(r) }

// Outcome returns r as a notification's history spells it: "Failure_Timeout".
func (r Result) Outcome() string {
	words := strings.Split(string(r), "_")
	for i, word := range words {
		if word != "" {
			words[i] = strings.ToUpper(word[:1]) + word[1:]
		}
	}
	return strings.Join(words, "_")
}

// isFinal reports whether name, in any case, is that of a final result.
func isFinal(name string) bool {
	rest, ok := strings.CutPrefix(strings.ToLower(name), "final_")
	return ok && (rest == "openloop" || slices.Contains(results, Result(rest)))
}

// A Loop is one control loop. In one that [Parse] returns, final results are in lower case.
type Loop struct {
	// Name is what events give as closedLoopControlName.
	Name string `json:"controlLoopName"`
	// PolicyName and Version are those of the TOSCA policy, or else Name and the file's version.
	PolicyName string     `json:"policyName,omitempty"`
	Version    string     `json:"version,omitempty"`
	Services   []Service  `json:"services,omitempty"`
	Resources  []Resource `json:"resources,omitempty"`
	PNF        PNF        `json:"pnf,omitzero"`
	// Trigger is the id of the first policy, or FinalOpenLoop.
	Trigger string `json:"trigger_policy"`
	// Timeout is in seconds, and covers the whole loop. 0 means none.
	Timeout int `json:"timeout"`
	// Abatement makes a loop that has succeeded wait for its ABATED event.
	Abatement bool `json:"abatement,omitempty"`
	// Abated, if set, is the id of the policy that runs after that event, to undo what the loop did.
	Abated   string   `json:"abated_policy,omitempty"`
	Policies []Policy `json:"policies,omitempty"`
}

// Policy returns the policy with this id, or nil: for a final result, there is none.
func (l *Loop) Policy(id string) *Policy {
	if i := slices.IndexFunc(l.Policies, func(p Policy) bool { return p.ID == id }); i >= 0 {
		return &l.Policies[i]
	}
	return nil
}

// A Service is one that a loop belongs to. It only describes.
type Service struct {
	Name          string `json:"serviceName,omitempty"`
	UUID          string `json:"serviceUUID,omitempty"`
	InvariantUUID string `json:"serviceInvariantUUID,omitempty"`
	Version       string `json:"serviceVersion,omitempty"`
}

// A Resource is one that a loop looks after. It only describes.
type Resource struct {
	Name          string `json:"resourceName,omitempty"`
	Type          string `json:"resourceType,omitempty"`
	UUID          string `json:"resourceUUID,omitempty"`
	InvariantUUID string `json:"resourceInvariantUUID,omitempty"`
	Version       string `json:"resourceVersion,omitempty"`
}

// A PNF is the physical network function that a loop looks after. It only describes.
type PNF struct {
	Name string `json:"PNFName,omitempty"`
	Type string `json:"PNFType,omitempty"`
}

// A Policy is one operation of a loop: an actor performs a recipe on a target.
type Policy struct {
	ID          string `json:"id"`
	Name        string `json:"name,omitempty"`
	Description string `json:"description,omitempty"`
	Actor       string `json:"actor"`
	Recipe      string `json:"recipe"`
	Target      Target `json:"target,omitzero"`
	// Payload holds scalars as they were written, and lists and mappings as JSON.
	Payload map[string]string `json:"payload,omitempty"`
	// Retry is how many more attempts follow a failure.
	Retry int `json:"retry"`
	// Timeout is in seconds, and covers one attempt. 0 means the actor's own.
	Timeout int `json:"timeout"`
	// Accumulation gives failure_guard when the operation has been tried too often.
	Accumulation Accumulation `json:"operationsAccumulateParams,omitzero"`
	// Links maps results to the ids of further policies. The other results are final.
	Links map[Result]string `json:"links,omitempty"`
}

// Next returns where a result leads: the id of a policy, or a final result.
func (p *Policy) Next(r Result) string {
	if id, linked := p.Links[r]; linked {
		return id
	}
	return r.Final()
}

// A Target says what kind of thing an operation acts on. The event names the thing itself.
type Target struct {
	// Type is VM, VNF, PNF, VFC or VFMODULE.
	Type                 string `json:"type,omitempty"`
	ResourceID           string `json:"resourceID,omitempty"`
	ModelInvariantID     string `json:"modelInvariantId,omitempty"`
	ModelVersionID       string `json:"modelVersionId,omitempty"`
	ModelName            string `json:"modelName,omitempty"`
	ModelVersion         string `json:"modelVersion,omitempty"`
	ModelCustomizationID string `json:"modelCustomizationId,omitempty"`
}

// Runnable reports whether ricstack has an actor for the recipe. Case does not matter.
func Runnable(actor, recipe string) bool {
	switch strings.ToUpper(actor) {
	case "SDNR":
		return true
	case "APPC":
		return oneOf(recipe, "ModifyConfig", "Restart", "Rebuild", "Migrate", "ConfigModify")
	case "A1":
		return oneOf(recipe, "PutPolicy", "DeletePolicy")
	}
	return false
}

func oneOf(text string, choices ...string) bool {
	return slices.ContainsFunc(choices, func(choice string) bool { return strings.EqualFold(text, choice) })
}
