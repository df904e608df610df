// Package wire puts the model of ICS into the wire types that both its APIs and its callbacks use.
package wire

import (
	"time"

	"github.com/ricstack/ricstack/pkg/ics"
	"github.com/ricstack/ricstack/services/ics/internal/coord"
)

// Job returns a job as its producers see it.
func Job(j *coord.Job) ics.Job {
	return ics.Job{
		ID: j.ID, TypeID: j.TypeID, Definition: j.Definition, TargetURI: j.ResultURI, Owner: j.Owner,
		LastUpdated: j.Updated.UTC().Format(time.RFC3339Nano),
	}
}

// Status names the state of a job, a type or a producer.
func Status(enabled bool) ics.Status {
	if enabled {
		return ics.Enabled
	}
	return ics.Disabled
}
