package a1

import (
	"encoding/json"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// A JobRequest asks for an enrichment information job (RMR type 20015). The exchange is:
//
//	xApp → mediator   20013             answered by 20014, the list of information types
//	xApp → mediator   20015 JobRequest  answered by 20016 JobCreated
//	mediator → xApps  20017 JobData     routed, with a numeric job id as subscription id
type JobRequest struct {
	ID string
	// Job is the rest of the message: the job as the Information Coordination Service takes it.
	Job json.RawMessage
}

// ParseJobRequest reads a request, in which "job-id" stands beside the job's own members.
func ParseJobRequest(payload []byte) (JobRequest, error) {
	var members map[string]json.RawMessage
	if err := decode(payload, &members); err != nil {
		return JobRequest{}, err
	}
	var id jsondoc.ID
	if err := json.Unmarshal(members["job-id"], &id); err != nil || id == "" {
		return JobRequest{}, jsondoc.Errorf("/job-id", "want a string or a number")
	}
	delete(members, "job-id")
	job, err := jsondoc.Encode(members)
	return JobRequest{string(id), job}, err
}

// JobCreated confirms a [JobRequest] (RMR type 20016).
type JobCreated struct {
	ID jsondoc.ID `json:"ei_job_id"`
}

// JobData is one delivery of a job's data (RMR type 20017).
type JobData struct {
	ID      jsondoc.ID      `json:"ei_job_id"`
	Payload json.RawMessage `json:"payload"`
}
