package report

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/ves"
)

// The measurements that the simulator adds to every event.
const (
	identifier   = "identifier"
	trafficModel = "trafficModel"
)

// builtIn takes the ranges of latency and throughput.
const builtIn = `{"event": {
	"commonEventHeader": {"version": "4.0.1", "vesEventListenerVersion": "7.0.1", "domain": "measurement", "eventName": "Measurement_Cell",
		"eventId": "measurement", "sequence": 0, "priority": "Normal", "reportingEntityName": "a1-pe-sim"},
	"measurementFields": {"measurementFieldsVersion": "4.0", "measurementInterval": 10, "additionalMeasurements": [
		{"name": "latency", "hashMap": {"value": %q}}, {"name": "throughput", "hashMap": {"value": %q}}]}}}`

// BuiltInTemplates returns the events of a cell that works, and of one that fails.
func BuiltInTemplates() (normal, failure *Template) {
	normal, _ = ParseTemplate(fmt.Appendf(nil, builtIn, "[[10-150]]", "[[10-100]]"))
	failure, _ = ParseTemplate(fmt.Appendf(nil, builtIn, "[[200->500]]", "[[10->1]]"))
	return normal, failure
}

// A Template is a VES measurement event whose strings may hold ranges. It never changes.
type Template struct{ event object }

type object = map[string]any

// ParseTemplate reads an event, with or without the {"event": …} around it.
func ParseTemplate(text []byte) (*Template, error) {
	var event object
	if err := jsondoc.Decode(text, &event); err != nil {
		return nil, err
	}
	at := ""
	if inner, ok := event["event"].(object); ok {
		event, at = inner, "/event"
	}
	for _, name := range []string{"commonEventHeader", "measurementFields"} {
		if _, ok := event[name].(object); !ok {
			return nil, jsondoc.Errorf(at+"/"+name, "want an object")
		}
	}
	if _, err := measurements(event); err != nil {
		return nil, jsondoc.Errorf(at+"/measurementFields/additionalMeasurements", "want a list of names with hashMaps of strings")
	}
	var backwards string
	mapStrings(event, func(s string) string {
		for _, match := range rangePattern.FindAllString(s, -1) {
			if r := parseRange(match); !r.ramp && r.from > r.to {
				backwards = match
			}
		}
		return s
	})
	if backwards != "" {
		return nil, fmt.Errorf("the range %s ends before it begins", backwards)
	}
	return &Template{event}, nil
}

func (t *Template) MarshalJSON() ([]byte, error) { return jsondoc.Encode(object{"event": t.event}) }

func (t *Template) UnmarshalJSON(data []byte) error {
	parsed, err := ParseTemplate(data)
	if err == nil {
		*t = *parsed
	}
	return err
}

func measurements(event object) (list []ves.NamedMap, _ error) {
	text, err := jsondoc.Encode(event["measurementFields"].(object)["additionalMeasurements"])
	if err == nil {
		err = jsondoc.Decode(text, &list)
	}
	return list, err
}

// A reading says which report to make of a template.
type reading struct {
	cell    string
	number  int // from 0
	failing bool
	at      time.Time
	node    Node
	ues     []string
}

// render returns the event, and the measurements in it.
func (t *Template) render(r reading) (object, []ves.NamedMap) {
	event := mapStrings(t.event, func(s string) string {
		return rangePattern.ReplaceAllStringFunc(s, func(match string) string { return parseRange(match).value(r.number) })
	}).(object)
	header := event["commonEventHeader"].(object)
	header["sourceName"] = r.node.Name
	if r.node.ID != "" {
		header["sourceId"] = r.node.ID
	}
	header["startEpochMicrosec"], header["lastEpochMicrosec"] = r.at.Truncate(10*time.Minute).UnixMicro(), r.at.UnixMicro()

	load, traffic := valueRange{from: 20, to: 50}, make(map[string]string, len(r.ues))
	if r.failing {
		load = valueRange{from: 50, to: 10, ramp: true}
	}
	for _, id := range r.ues {
		traffic[id] = load.value(r.number)
	}
	list, _ := measurements(event) // ParseTemplate has checked them
	list = slices.DeleteFunc(list, func(m ves.NamedMap) bool { return m.Name == identifier || m.Name == trafficModel })
	list = append(list, ves.NamedMap{Name: identifier, Map: map[string]string{"value": r.cell}}, ves.NamedMap{Name: trafficModel, Map: traffic})
	event["measurementFields"].(object)["additionalMeasurements"] = list
	return object{"event": event}, list
}

// mapStrings returns a deep copy of decoded JSON, with each string value converted.
func mapStrings(v any, convert func(string) string) any {
	switch v := v.(type) {
	case string:
		return convert(v)
	case []any:
		items := make([]any, len(v))
		for i, item := range v {
			items[i] = mapStrings(item, convert)
		}
		return items
	case object:
		members := make(object, len(v))
		for name, member := range v {
			members[name] = mapStrings(member, convert)
		}
		return members
	}
	return v
}

var rangePattern = regexp.MustCompile(`\[\[(-?\d{1,18})-(>?)(-?\d{1,18})\]\]`)

// A valueRange is [[from-to]], or as a ramp [[from->to]].
type valueRange struct {
	from, to int64
	ramp     bool
}

func parseRange(match string) (r valueRange) {
	parts := rangePattern.FindStringSubmatch(match)
	r.from, _ = strconv.ParseInt(parts[1], 10, 64)
	r.to, _ = strconv.ParseInt(parts[3], 10, 64)
	r.ramp = parts[2] != ""
	return r
}

// value is that of the report with this number. A ramp is 0, 1, 2, 4, 8… away from its start, until it
// stays at its end.
func (r valueRange) value(number int) string {
	v, away := r.from, int64(1)<<min(number, 62)>>1
	switch {
	case r.from == r.to:
	case !r.ramp:
		v += rand.Int64N(r.to - r.from)
	case r.from < r.to:
		v = min(r.from+away, r.to)
	default:
		v = max(r.from-away, r.to)
	}
	return strconv.FormatInt(v, 10)
}
