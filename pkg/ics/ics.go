// Package ics speaks to the Information Coordination Service, where consumers order data as jobs of
// an information type, and producers learn of the jobs that they can serve. It has the wire types, a
// [Client], and the whole of a producer's side. Start with [NewProducer], or as a consumer with
// [Client.PutJob].
package ics

import (
	"encoding/json"

	"github.com/ricstack/ricstack/pkg/typeversion"
)

// A Type is a kind of data that can be ordered.
type Type struct {
	ID string `json:"-"`
	// Schema is the JSON schema of a job's definition.
	Schema json.RawMessage `json:"info_job_data_schema" swaggertype:"object" validate:"required"`
	// Information is whatever else the type's producers want to share.
	Information json.RawMessage `json:"info_type_information,omitempty" swaggertype:"object"`
} // @name Type

// A Registration tells ICS which types a producer supports, and where to call it.
type Registration struct {
	Types []string `json:"supported_info_types" validate:"required"`
	// JobURL gets a POST of each job, and below it a DELETE of the job's id.
	JobURL         string `json:"info_job_callback_url" validate:"required"`
	SupervisionURL string `json:"info_producer_supervision_callback_url" validate:"required"`
} // @name Registration

// An Order is a job as its consumer writes and reads it.
type Order struct {
	TypeID     string          `json:"info_type_id" validate:"required"`
	Owner      string          `json:"job_owner" validate:"required"`
	Definition json.RawMessage `json:"job_definition" swaggertype:"object" validate:"required"`
	// ResultURI is where the data goes, for the types that are delivered over HTTP.
	ResultURI string `json:"job_result_uri"`
	// StatusURI hears when the job becomes enabled or disabled.
	StatusURI string `json:"status_notification_uri"`
} // @name Order

// A Job is an order as ICS hands it to a producer.
type Job struct {
	ID         string          `json:"info_job_identity" validate:"required"`
	TypeID     string          `json:"info_type_identity"`
	Definition json.RawMessage `json:"info_job_data" swaggertype:"object"`
	TargetURI  string          `json:"target_uri"`
	Owner      string          `json:"owner"`
	// LastUpdated is in RFC 3339.
	LastUpdated string `json:"last_updated"`
} // @name Job

// ListedHeader is set on a job's callback by an ICS that already lists the job among the producer's.
// The original ICS does not set it: it stores a job only after the callbacks.
const ListedHeader = "X-Job-Listed"

// A Status says whether a job, a type or a producer is at work.
type Status string // @name Status

// The statuses.
const (
	Enabled  Status = "ENABLED"
	Disabled Status = "DISABLED"
)

// JobStatus is the state of a job in the consumer API.
type JobStatus struct {
	// Status is enabled while at least one producer has accepted the job.
	Status Status `json:"info_job_status" validate:"required"`
	// Producers are all that support the job's type, whether or not they accepted the job.
	Producers []string `json:"producers" validate:"required"`
} // @name JobStatus

// ProducerStatus is the outcome of a producer's last supervision.
type ProducerStatus struct {
	State Status `json:"operational_state" validate:"required"`
} // @name ProducerStatus

// Resolve returns the type among ids that serves jobs of the wanted type; see [typeversion.Resolve].
func Resolve(wanted string, ids []string) (id string, found bool) {
	return typeversion.Resolve(wanted, ids)
}
