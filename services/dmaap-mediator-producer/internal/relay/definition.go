package relay

import (
	"cmp"
	_ "embed" // for the schema
	"fmt"
	"regexp"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/schema"
)

// Schema is the JSON schema of a job's definition, for every type.
//
//go:embed schema.json
var Schema []byte

var compiledSchema = sync.OnceValues(func() (*schema.Schema, error) { return schema.Compile(Schema) })

// maxConcurrency is the most calls that one job has in progress, whatever it asks for.
const maxConcurrency = 128

// A Definition says what a job wants, and where.
type Definition struct {
	Target      string
	filter      *regexp.Regexp // nil selects everything
	concurrency int
	maxSize     int // of a buffer; 0 means no buffering
	maxWait     time.Duration
	maxAge      time.Duration // 0 means no limit
}

// ParseDefinition reads a job's definition. ICS has checked it, unless the job is older than the schema or
// was posted by hand.
func ParseDefinition(target string, definition []byte) (Definition, error) {
	s, err := compiledSchema()
	if err == nil {
		err = s.Validate(definition)
	}
	if err != nil {
		return Definition{}, err
	}
	// The numbers are floats because the original ICS hands on 10 as 10.0.
	var d struct {
		Filter      string  `json:"filter"`
		Concurrency float64 `json:"maxConcurrency"`
		MaxAge      float64 `json:"maxAgeSeconds"`
		Buffer      struct {
			MaxSize  float64 `json:"maxSize"`
			Millis   float64 `json:"maxTimeMilliseconds"`
			Misspelt float64 `json:"maxTimeMiliseconds"`
		} `json:"bufferTimeout"`
	}
	if err := jsondoc.Decode(definition, &d); err != nil {
		return Definition{}, err
	}
	parsed := Definition{
		Target:      target,
		concurrency: int(min(max(d.Concurrency, 1), maxConcurrency)),
		maxSize:     int(min(d.Buffer.MaxSize, 1<<30)),
		maxWait:     time.Duration(cmp.Or(d.Buffer.Millis, d.Buffer.Misspelt)) * time.Millisecond,
		maxAge:      time.Duration(d.MaxAge) * time.Second,
	}
	if d.Filter != "" {
		if parsed.filter, err = regexp.Compile(d.Filter); err != nil {
			return Definition{}, fmt.Errorf("/filter: %w", err)
		}
	}
	return parsed, nil
}

func (d Definition) isTooOld(m *Message) bool { return d.maxAge > 0 && time.Since(m.Time) > d.maxAge }
