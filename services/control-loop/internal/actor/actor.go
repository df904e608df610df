// Package actor has the actors, which perform operations, and their configuration. To add one,
// implement engine.Actor, and [reader] too if it answers on a topic; then list it in [New], and tell
// controlloop.Runnable.
package actor

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/wake"
	"github.com/ricstack/ricstack/services/control-loop/internal/engine"
)

// Settings say where the actors' HTTP peers are.
type Settings struct {
	AAI         string `env:"AAI_URL" help:"the base URL of A&AI, with user:password@ if it wants them; unset means that events give the VNF's id"`
	PolicyAgent string `env:"POLICY_AGENT_URL" help:"the base URL of the policy agent, for the A1 actor"`
}

// Validate checks the URLs that are set.
func (s Settings) Validate() error {
	check := func(name, url string) error {
		if err := httpcall.CheckURL(url); url != "" && err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		return nil
	}
	return errors.Join(check("AAI_URL", s.AAI), check("POLICY_AGENT_URL", s.PolicyAgent))
}

// Send publishes a record. It keeps trying until that is done, or cannot be, or ctx ends.
type Send func(ctx context.Context, topic, key string, value []byte) error

// A reader is an actor whose answers come on a topic.
type reader interface {
	// read returns the sub-request ID of a record of this actor's protocol, or "". The outcome is zero if
	// the record ends no attempt.
	read(record []byte) (subRequestID string, _ engine.Outcome)
}

// A kind is an actor before it is configured.
type kind struct {
	name     string   // in the configuration file
	actor    string   // in policies
	recipes  []string // nil for any
	defaults endpoint
	responds bool
	build    func(sink) engine.Actor
}

// A sink is the topic that takes one operation's requests.
type sink struct {
	topic string
	send  Send
}

// request sends a request whose outcome will come as an answer.
func (s sink) request(ctx context.Context, r engine.Request, message any) (engine.Outcome, error) {
	value, err := jsondoc.Encode(message)
	if err != nil {
		return engine.Outcome{}, err
	}
	return engine.Outcome{}, s.send(ctx, s.topic, r.Event.RequestID, value)
}

// A Set is all the actors. It implements engine.Actors.
type Set struct {
	Inventory *Inventory

	kinds   []kind
	send    Send
	config  atomic.Pointer[config]
	changed wake.Signal
}

// New returns the actors with their default configuration.
func New(settings Settings, client *httpcall.Client, send Send) *Set {
	s := &Set{Inventory: &Inventory{strings.TrimRight(settings.AAI, "/"), client}, send: send, changed: wake.New()}
	s.kinds = []kind{
		{name: "SDNR", actor: "SDNR", defaults: endpoint{"SDNR-CL", "SDNR-CL-RSP", defaultTimeout}, responds: true,
			build: func(to sink) engine.Actor { return sdnr{to} }},
		{name: "APPC", actor: "APPC", recipes: []string{modifyConfig}, defaults: endpoint{"APPC-CL", "APPC-CL", defaultTimeout},
			build: func(to sink) engine.Actor { return appcLegacy{to, s.Inventory} }},
		{name: "APPC-LCM", actor: "APPC", recipes: lcmRecipes, defaults: endpoint{"APPC-LCM-READ", "APPC-LCM-WRITE", defaultTimeout},
			build: func(to sink) engine.Actor { return appcLCM{to} }},
		{name: "A1", actor: "A1", recipes: []string{putPolicy, deletePolicy}, defaults: endpoint{timeout: defaultTimeout},
			build: func(sink) engine.Actor { return a1{strings.TrimRight(settings.PolicyAgent, "/"), client} }},
	}
	s.config.Store(&config{})
	return s
}

// canonicalRecipe returns a recipe as the actor writes it, or "" if it has none such.
func canonicalRecipe(recipe string, recipes []string) string {
	for _, known := range recipes {
		if strings.EqualFold(known, recipe) {
			return known
		}
	}
	return ""
}

func (k kind) performs(recipe string) bool {
	return k.recipes == nil || canonicalRecipe(recipe, k.recipes) != ""
}

func (s *Set) Names() (names []string) {
	for _, k := range s.kinds {
		names = append(names, k.name)
	}
	return names
}

func (s *Set) Route(actor, recipe string) (engine.Route, bool) {
	for _, k := range s.kinds {
		if strings.EqualFold(k.actor, actor) && k.performs(recipe) {
			at := s.config.Load().endpoint(k, recipe)
			return engine.Route{
				Name: k.name, Actor: k.build(sink{at.sink, s.send}), Timeout: at.timeout, Responds: k.responds, AnswersOnTopic: at.source != "",
			}, true
		}
	}
	return engine.Route{}, false
}

// Topics returns, in order, the topics that take requests and those that bring answers.
func (s *Set) Topics() (sinks, sources []string) {
	for _, k := range s.kinds {
		for _, at := range s.config.Load().endpoints(k) {
			if at.sink != "" {
				sinks = append(sinks, at.sink)
				sources = append(sources, at.source)
			}
		}
	}
	slices.Sort(sinks)
	slices.Sort(sources)
	return slices.Compact(sinks), slices.Compact(sources)
}

// TopicsChanged yields when [Set.Topics] has changed.
func (s *Set) TopicsChanged() <-chan struct{} { return s.changed }

// Read returns the answer in a record of a source topic, or false if no actor understands the record.
// The protocols differ in shape, so at most one does. An answer without a Result ends no attempt.
func (s *Set) Read(record []byte) (engine.Answer, bool) {
	for _, k := range s.kinds {
		if r, answers := k.build(sink{}).(reader); answers {
			if id, outcome := r.read(record); id != "" {
				return engine.Answer{Actor: k.name, SubRequestID: id, Outcome: outcome}, true
			}
		}
	}
	return engine.Answer{}, false
}

// A status is how all three ONAP protocols say how a request ended.
type status struct {
	Code    jsondoc.ID
	Value   jsondoc.ID // SDNR, APPC legacy
	Message jsondoc.ID // APPC LCM
}

func (s *status) code() int {
	code, _ := json.Number(s.Code).Int64()
	return int(code)
}

// maxMessage bounds what a peer's text adds to the stored history.
const maxMessage = 1000

func truncate(message string) string {
	if len(message) > maxMessage {
		return strings.ToValidUTF8(message[:maxMessage], "") + "…"
	}
	return message
}

func (s *status) outcome(result controlloop.Result) engine.Outcome {
	if s == nil {
		return engine.Outcome{Result: result, Message: "the answer has no status"}
	}
	return engine.Outcome{Result: result, Message: truncate(string(cmp.Or(s.Value, s.Message, "status "+s.Code)))}
}

// decoded turns the values of a policy's payload into JSON. One that is not JSON stays a string.
func decoded(payload map[string]string) map[string]any {
	values := map[string]any{}
	for key, text := range payload {
		values[key] = text
		if jsondoc.Check([]byte(text)) == nil {
			values[key] = json.RawMessage(text)
		}
	}
	return values
}

// An envelope wraps the requests of SDNR and APPC LCM.
type envelope struct {
	Body struct {
		Input any `json:"input"`
	} `json:"body"`
	Version       string `json:"version"`
	RPCName       string `json:"rpc-name"`
	CorrelationID string `json:"correlation-id"`
	Type          string `json:"type"`
}

func wrap(version, rpcName string, r engine.Request, input any) envelope {
	e := envelope{Version: version, RPCName: rpcName, CorrelationID: r.Event.RequestID + "-" + r.SubRequestID, Type: "request"}
	e.Body.Input = input
	return e
}

func timestamp() string { return time.Now().UTC().Format("2006-01-02T15:04:05.000000000Z") }
