package collector

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/schema"
	"github.com/ricstack/ricstack/pkg/ves"
)

// The reasons for refusing a request.
var (
	ErrInvalid     = errors.New("invalid event")
	ErrMixedBatch  = errors.New("events of different domains in one batch")
	ErrNoNamespace = errors.New("no stndDefinedNamespace")
	ErrNoTopic     = errors.New("no topic")
)

const (
	eventMember    = "event"
	listMember     = "eventList"
	headerMember   = "commonEventHeader"
	internalMember = "internalHeaderFields"
)

// A Request is the body of one POST, which is a JSON object.
type Request struct {
	Body    []byte
	Batch   bool
	Arrived time.Time
}

// An Event is ready to be published.
type Event struct {
	Domain, Source string
	Topics         []string
	JSON           []byte
}

// members is a JSON object whose values stay as they were written. Unlike a struct, it matches names
// exactly, as the schemas do.
type members map[string]json.RawMessage

func (m members) text(name string) (value string) {
	_ = json.Unmarshal(m[name], &value) // one that is absent is ""
	return value
}

// Accept returns all of a request's events, or refuses them all.
func Accept(r Request, schemas []*schema.Schema, topics Topics) ([]Event, error) {
	items, err := r.items(schemas)
	if err != nil {
		return nil, fault.New(ErrInvalid, "%w", err)
	}
	events := make([]Event, len(items))
	for i, item := range items {
		var header members
		if err := json.Unmarshal(item[headerMember], &header); err != nil {
			return nil, err
		}
		at := jsondoc.Pointer(eventMember, headerMember)
		if r.Batch {
			at = jsondoc.Pointer(listMember, strconv.Itoa(i), headerMember)
		}
		e := &events[i]
		e.Domain, e.Source = header.text("domain"), header.text("sourceName")
		if e.Domain != events[0].Domain {
			return nil, fault.New(ErrMixedBatch, "%s/domain: %s, but the batch began with %s", at, e.Domain, events[0].Domain)
		}
		if e.Topics, err = topics.of(header, at); err != nil {
			return nil, err
		}
		if e.JSON, err = stamp(item, header, r.Arrived); err != nil {
			return nil, err
		}
	}
	return events, nil
}

func (r Request) items(schemas []*schema.Schema) (items []members, err error) {
	var body members
	if err := json.Unmarshal(r.Body, &body); err != nil {
		return nil, err
	}
	want, other, otherRoute := eventMember, listMember, "with"
	if r.Batch {
		want, other, otherRoute = listMember, eventMember, "without"
	}
	if body[other] != nil {
		return nil, fmt.Errorf("/%s: goes to the path %s /eventBatch", other, otherRoute)
	}
	if body[want] == nil {
		return nil, fmt.Errorf("/%s: is missing", want)
	}
	for _, s := range schemas {
		if err := s.Validate(r.Body); err != nil {
			return nil, err
		}
	}
	if !r.Batch {
		items = make([]members, 1)
		return items, json.Unmarshal(body[want], &items[0])
	}
	if err = json.Unmarshal(body[want], &items); err == nil && len(items) == 0 {
		err = fmt.Errorf("/%s: is empty", want)
	}
	return items, err
}

func (t Topics) of(header members, at string) ([]string, error) {
	member := "domain"
	if header.text(member) == "stndDefined" {
		member = "stndDefinedNamespace"
		if header.text(member) == "" {
			return nil, fault.New(ErrNoNamespace, "%s/%s", at, member)
		}
	}
	route := header.text(member)
	if len(t[route]) == 0 {
		return nil, fault.New(ErrNoTopic, "%s/%s: the collector has no topic for %.100q", at, member, route)
	}
	return t[route], nil
}

// stamp returns the event in its envelope, with the time of arrival in its header.
func stamp(event, header members, arrived time.Time) (_ []byte, err error) {
	internal := members{}
	if given := header[internalMember]; given != nil {
		if err := json.Unmarshal(given, &internal); err != nil {
			return nil, err
		}
	}
	internal["collectorTimeStamp"] = strconv.AppendQuote(nil, arrived.UTC().Format(ves.TimeStampLayout))
	if header[internalMember], err = jsondoc.Encode(internal); err != nil {
		return nil, err
	}
	if event[headerMember], err = jsondoc.Encode(header); err != nil {
		return nil, err
	}
	return jsondoc.Encode(map[string]members{eventMember: event})
}
