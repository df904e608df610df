package ric

import (
	"errors"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// ErrUnknownReason means that a status has a reason which OSC 2.1.0 does not define.
var ErrUnknownReason = errors.New("ric: no such reason")

// A StatusChange is a status that a tester gives to a policy. What was not given is nil.
type StatusChange struct {
	Status             string
	Reason             *string
	Deleted, CreatedAt *string // OSC 2.1.0 only
}

// SetStatus replaces the status of the policy with this id, whatever its type.
func (r *RIC) SetStatus(id string, change StatusChange) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	p := r.policies[id]
	if p == nil {
		return unknownPolicy(id)
	}
	status, err := change.document(r.opts.Version, time.Unix(p.putAt, 0))
	if err != nil {
		return err
	}
	text, err := jsondoc.Encode(status)
	if err == nil {
		p.status = string(text)
	}
	return err
}

func (s StatusChange) document(v Version, putAt time.Time) (any, error) {
	if v != OSC {
		return struct {
			Status string  `json:"enforceStatus"`
			Reason *string `json:"enforceReason,omitempty"`
		}{s.Status, s.Reason}, nil
	}
	// OSC 2.1.0 has had two forms of status. The older holds any words, and all of them as strings.
	if s.Deleted != nil || s.CreatedAt != nil || s.Status != "ENFORCED" && s.Status != "NOT_ENFORCED" {
		if s.Deleted == nil {
			s.Deleted = new("false")
		}
		if s.CreatedAt == nil {
			s.CreatedAt = new(putAt.Format("01/02/2006, 15:04:05"))
		}
		return struct {
			Status    string  `json:"instance_status"`
			Deleted   *string `json:"has_been_deleted"`
			CreatedAt *string `json:"created_at"`
		}{s.Status, s.Deleted, s.CreatedAt}, nil
	}
	if s.Reason != nil && !slices.Contains([]string{"SCOPE_NOT_APPLICABLE", "STATEMENT_NOT_APPLICABLE", "OTHER_REASON"}, *s.Reason) {
		return nil, ErrUnknownReason
	}
	return struct {
		Status string  `json:"enforceStatus"`
		Reason *string `json:"enforceReason"`
	}{s.Status, s.Reason}, nil
}

// Notification returns the status of the policy with this id, and where it is to be sent, or "".
func (r *RIC) Notification(id string) (status []byte, destination string, err error) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	p := r.policies[id]
	if p == nil {
		return nil, "", unknownPolicy(id)
	}
	return []byte(p.status), p.destination, nil
}
