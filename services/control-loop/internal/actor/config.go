package actor

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/yamldoc"
)

const defaultTimeout = 90 * time.Second

// An endpoint is where one operation's requests go and its answers come.
type endpoint struct {
	sink, source string
	timeout      time.Duration
}

// A config maps an actor's name, and then a recipe in lower case or "" for all others, to the endpoint.
type config map[string]map[string]endpoint

func (c config) endpoints(k kind) map[string]endpoint {
	if c[k.name] == nil {
		return map[string]endpoint{"": k.defaults}
	}
	return c[k.name]
}

func (c config) endpoint(k kind, recipe string) endpoint {
	if at, own := c.endpoints(k)[strings.ToLower(recipe)]; own {
		return at
	}
	return c.endpoints(k)[""]
}

// Configure applies the configuration file, unless it has a fault.
func (s *Set) Configure(_ context.Context, text []byte) error {
	root, err := yamldoc.Parse(text)
	if err != nil {
		return err
	}
	if actors := root.Get("actors"); actors != nil && len(root.Members) == 1 {
		root = actors
	}
	if !root.Is(yamldoc.Map) {
		return root.Errorf("want a mapping from %s to their settings", strings.Join(s.Names(), ", "))
	}
	c := config{}
	var faults []error
	for _, m := range root.Members {
		i := slices.IndexFunc(s.kinds, func(k kind) bool { return strings.EqualFold(k.name, m.Key) })
		if i < 0 {
			faults = append(faults, faultAt(m, "there is no actor %q; there are %s", m.Key, strings.Join(s.Names(), ", ")))
			continue
		}
		k := s.kinds[i]
		general, err := readEndpoint(k, m.Value, k.defaults, true)
		c[k.name] = map[string]endpoint{"": general}
		faults = append(faults, err)
		for _, op := range m.Value.Get("operations").Entries() {
			if !k.performs(op.Key) {
				faults = append(faults, faultAt(op, "%s has no operation %q; it has %s", k.name, op.Key, strings.Join(k.recipes, ", ")))
			}
			c[k.name][strings.ToLower(op.Key)], err = readEndpoint(k, op.Value, general, false)
			faults = append(faults, err)
		}
	}
	if err := errors.Join(faults...); err != nil {
		return err
	}
	sinks, sources := s.Topics()
	s.config.Store(&c)
	if newSinks, newSources := s.Topics(); !slices.Equal(sinks, newSinks) || !slices.Equal(sources, newSources) {
		s.changed.Raise()
	}
	return nil
}

func faultAt(m yamldoc.Member, format string, args ...any) error {
	return fmt.Errorf("line %d: %s", m.Line, fmt.Sprintf(format, args...))
}

// readEndpoint returns what is inherited, with the node's settings in place of its own.
func readEndpoint(k kind, node *yamldoc.Node, at endpoint, ofActor bool) (endpoint, error) {
	if !node.Is(yamldoc.Map) && !node.Is(yamldoc.Null) {
		return at, node.Errorf("want a mapping with sinkTopic, sourceTopic or timeoutSec")
	}
	topics := map[string]*string{"sinkTopic": &at.sink, "sourceTopic": &at.source}
	var faults []error
	for _, m := range node.Entries() {
		switch topic := topics[m.Key]; {
		case topic != nil && k.defaults.sink != "":
			*topic = m.Value.Scalar()
			if err := kafka.CheckTopic(*topic); err != nil {
				faults = append(faults, faultAt(m, "%s: %v", m.Key, err))
			}
		case m.Key == "timeoutSec":
			seconds, err := strconv.ParseInt(m.Value.Scalar(), 10, 32)
			at.timeout = time.Duration(seconds) * time.Second
			if err != nil || seconds < 1 {
				faults = append(faults, faultAt(m, "timeoutSec is %s; want a positive integer", m.Value.JSON()))
			}
		case m.Key == "operations" && ofActor:
			if !m.Value.Is(yamldoc.Map) && !m.Value.Is(yamldoc.Null) {
				faults = append(faults, faultAt(m, "operations is %v; want a mapping", m.Value.Kind))
			}
		default:
			faults = append(faults, faultAt(m, "%s has no setting %q", k.name, m.Key))
		}
	}
	if at.sink == at.source && k.defaults.sink != k.defaults.source && node.Is(yamldoc.Map) {
		faults = append(faults, node.Errorf("the sinkTopic and the sourceTopic of %s must differ", k.name))
	}
	return at, errors.Join(faults...)
}
