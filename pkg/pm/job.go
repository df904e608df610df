package pm

import (
	_ "embed" // for the schema
	"encoding/json"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/schema"
)

// JobSchema is the JSON schema of a job's definition.
//
//go:embed job-schema.json
var JobSchema string

var (
	jobSchema    = sync.OnceValues(func() (*schema.Schema, error) { return schema.Compile([]byte(JobSchema)) })
	filterSchema = sync.OnceValues(func() (*schema.Schema, error) {
		var job struct{ Properties map[string]json.RawMessage }
		if err := json.Unmarshal([]byte(JobSchema), &job); err != nil {
			return nil, err
		}
		return schema.Compile(job.Properties["filter"])
	})
)

// A Job is the definition of a subscription.
type Job struct {
	Filter Filter
	// Start, unless it is zero, asks for stored reports. End, unless it is zero, asks for nothing else.
	Start, End time.Time
	Delivery   Delivery
	// MaxAge, unless it is zero, is the age past which a new report that has had to wait is skipped.
	MaxAge time.Duration `json:",omitempty"`
}

// A Delivery is where a job's reports go.
type Delivery struct {
	Topic string `json:"topic"`
	// Brokers is empty for the producer's own cluster.
	Brokers string `json:"bootStrapServers"`
}

// ParseJob reads a definition that must obey [JobSchema].
func ParseJob(text []byte) (*Job, error) {
	var wire struct {
		Filter struct {
			Filter
			Start string `json:"pmRopStartTime"`
			End   string `json:"pmRopEndTime"`
		}
		DeliveryInfo Delivery
		MaxAge       float64 `json:"maxAgeSeconds"` // a float, since the original ICS hands on 10 as 10.0
	}
	err := decodeValid(jobSchema, text, &wire)
	if err != nil {
		return nil, err
	}
	job := &Job{Filter: wire.Filter.Filter, Delivery: wire.DeliveryInfo, MaxAge: time.Duration(wire.MaxAge) * time.Second}
	if job.Start, err = optionalTime("pmRopStartTime", wire.Filter.Start); err != nil {
		return nil, err
	}
	if job.End, err = optionalTime("pmRopEndTime", wire.Filter.End); err != nil {
		return nil, err
	}
	if !job.End.IsZero() && job.End.Before(job.Start) {
		return nil, jsondoc.Errorf("/filter/pmRopEndTime", "is before pmRopStartTime")
	}
	return job, nil
}

func optionalTime(name, text string) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	t, err := parseTime(text)
	if err != nil {
		return t, jsondoc.Errorf("/filter/"+name, "%v", err)
	}
	return t, nil
}

// ParseFilter reads a filter, alone or as the member "filter" of a job's definition. A field that it
// does not know is an error, since passing over a misspelt one would select everything.
func ParseFilter(text []byte) (*Filter, error) {
	var job struct{ Filter json.RawMessage }
	if err := jsondoc.Decode(text, &job); err != nil {
		return nil, err
	}
	if job.Filter != nil {
		text = job.Filter
	}
	f := new(Filter)
	if err := decodeValid(filterSchema, text, f); err != nil {
		return nil, err
	}
	return f, nil
}

func decodeValid(compiled func() (*schema.Schema, error), text []byte, v any) error {
	s, err := compiled()
	if err == nil {
		err = s.Validate(text)
	}
	if err != nil {
		return err
	}
	return jsondoc.Decode(text, v)
}
