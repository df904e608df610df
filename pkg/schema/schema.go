// Package schema validates JSON against schemas that users supply. A schema is draft-07 unless it
// says otherwise, its $ref never reads a file or the network, and the work that it can cause is
// bounded. Start with [Compile].
package schema

import (
	"bytes"
	"errors"
	"fmt"
	"net/url"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

const (
	baseURL = "schema://local/"
	// maxFaults and maxFaultLen keep a refusal readable, however wrong the document is.
	maxFaults   = 10
	maxFaultLen = 300
	// maxExplained is how many faults are put into words, to be sorted. The rest are only counted.
	maxExplained = 200
)

// A Schema is a compiled JSON schema. It is safe for concurrent use.
type Schema struct {
	text []byte
	// A meter serves one validation at a time, so there are copies: as many as have been needed at
	// once, up to one for each core.
	slots chan struct{}
	mu    sync.Mutex
	idle  []*metered
}

type metered struct {
	meter
	compiled *jsonschema.Schema
}

// Compile checks a schema and prepares it for use.
func Compile(text []byte) (*Schema, error) {
	first, err := compile(text)
	if err != nil {
		return nil, err
	}
	return &Schema{text: bytes.Clone(text), slots: make(chan struct{}, runtime.GOMAXPROCS(0)), idle: []*metered{first}}, nil
}

func compile(text []byte) (*metered, error) {
	s, err := decode(text, true)
	if err != nil {
		return nil, err
	}
	m := new(metered)
	m.reset(0)
	c := jsonschema.NewCompiler()
	c.DefaultDraft(jsonschema.Draft7)
	c.UseLoader(nil) // the default loader reads files
	c.UseRegexpEngine(m.pattern)
	if err := c.AddResource(baseURL, s.doc); err != nil {
		return nil, err
	}
	m.compiled, err = c.Compile(baseURL)
	if m.exhausted() {
		return nil, errors.New("the schema's patterns are too large with their repetitions written out")
	} else if err != nil {
		return nil, compileError(err)
	}
	roots := []*jsonschema.Schema{m.compiled}
	for _, pointer := range s.anchors {
		if target, err := c.Compile(baseURL + "#" + (&url.URL{Fragment: pointer}).EscapedFragment()); err == nil { // or else it is only data
			roots = append(roots, target)
		}
	}
	seen, chains := map[*jsonschema.Schema]bool{}, map[*jsonschema.Schema]int{}
	for _, root := range roots {
		m.attach(root, seen)
	}
	for sub := range seen {
		if chain(sub, chains) > maxChain {
			return nil, fmt.Errorf("the schema's references lead in a circle, or through more than %d subschemas, without going into a member or an item", maxChain)
		}
	}
	return m, nil
}

func compileError(err error) error {
	if load, ok := errors.AsType[*jsonschema.LoadURLError](err); ok {
		return fmt.Errorf("refers to %q, but a schema may not read files or the network", strings.TrimPrefix(load.URL, baseURL))
	}
	if invalid, ok := errors.AsType[*jsonschema.SchemaValidationError](err); ok {
		return fmt.Errorf("not a JSON schema: %w", explain(invalid.Err))
	}
	return errors.New(strings.ReplaceAll(err.Error(), baseURL, ""))
}

// Validate returns nil if the document obeys the schema, and otherwise an error that lists the
// faults, each after its JSON pointer. Defaults are not filled in.
func (s *Schema) Validate(text []byte) error {
	s.slots <- struct{}{}
	defer func() { <-s.slots }()
	given, err := decode(text, false)
	if err != nil {
		return err
	}
	m, err := s.acquire()
	if err != nil {
		return err
	}
	defer s.release(m)
	m.reset(given.depth)
	err = m.compiled.Validate(given.doc)
	if m.exhausted() { // under "not", that may even look like success
		return errTooManySteps
	}
	return explain(err)
}

func (s *Schema) acquire() (m *metered, _ error) {
	s.mu.Lock()
	if last := len(s.idle) - 1; last >= 0 {
		m, s.idle = s.idle[last], s.idle[:last]
	}
	s.mu.Unlock()
	if m == nil {
		return compile(s.text)
	}
	return m, nil
}

func (s *Schema) release(m *metered) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.idle = append(s.idle, m)
}

// explain flattens the validator's tree of causes into one line.
func explain(err error) error {
	root, ok := errors.AsType[*jsonschema.ValidationError](err)
	if !ok {
		return err
	}
	printer := message.NewPrinter(language.English)
	var faults []string
	extra := 0
	var visit func(*jsonschema.ValidationError)
	visit = func(e *jsonschema.ValidationError) {
		switch {
		case len(e.Causes) > 0:
			for _, cause := range e.Causes {
				visit(cause)
			}
		case len(faults) == maxExplained:
			extra++
		default:
			reason := strings.ReplaceAll(e.ErrorKind.LocalizedString(printer), baseURL, "")
			pointer := fmt.Sprintf("%.*s", maxFaultLen, jsondoc.Pointer(e.InstanceLocation...))
			faults = append(faults, jsondoc.Errorf(pointer, "%.*s", maxFaultLen, reason).Error())
		}
	}
	visit(root)
	slices.Sort(faults)
	faults = slices.Compact(faults)
	extra += max(0, len(faults)-maxFaults)
	if extra > 0 {
		faults = append(faults[:min(len(faults), maxFaults)], fmt.Sprintf("and %d more", extra))
	}
	return errors.New(strings.Join(faults, "; "))
}
