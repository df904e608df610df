package store

import (
	"encoding/json"
	"fmt"
	"hash/crc32"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/services/a1-mediator/internal/policy"
)

// progress is the value of ricstack.progress.T.I. Members may be added, and never change meaning.
type progress struct {
	// BodyCRC tells whether the original mediator has since replaced or deleted the policy.
	BodyCRC    uint32        `json:"body_crc"`
	CreatedAt  time.Time     `json:"created_at"`
	DeletedAt  time.Time     `json:"deleted_at,omitzero"`
	ForgetAt   time.Time     `json:"forget_at,omitzero"`
	Reports    []a1.Report   `json:"reports,omitempty"`
	WriteID    string        `json:"write_id,omitempty"`
	Operation  a1.Operation  `json:"operation"`
	WrittenAt  time.Time     `json:"written_at"`
	RequestID  string        `json:"request_id,omitempty"`
	Unsent     a1.Operation  `json:"owed,omitempty"`
	Deliveries []a1.Delivery `json:"deliveries,omitempty"`

	FirstCreatedAt time.Time      `json:"first_created_at,omitzero"`
	Notifications  []notification `json:"notifications,omitempty"`
}

type notification struct {
	ID      string `json:"id"`
	InForce bool   `json:"in_force"`
}

// A receiver is an element of the value of ricstack.receivers.T.
type receiver struct {
	Addr   string    `json:"addr"`
	LostAt time.Time `json:"lost_at,omitzero"`
}

func encodeProgress(in policy.Instance) ([]byte, error) {
	w := in.Write
	var notifications []notification
	for _, n := range in.Notifications {
		notifications = append(notifications, notification(n))
	}
	return json.Marshal(progress{
		BodyCRC: crc32.ChecksumIEEE(in.Body), CreatedAt: in.CreatedAt, DeletedAt: in.DeletedAt, ForgetAt: in.ForgetAt, Reports: in.Reports,
		WriteID: w.ID, Operation: w.Operation, WrittenAt: w.At, RequestID: w.RequestID, Unsent: w.Unsent, Deliveries: w.Deliveries,
		FirstCreatedAt: in.FirstCreatedAt, Notifications: notifications,
	})
}

// encodeMetadata writes the original's two shapes: an array for a policy, and a bare object after
// its deletion.
func encodeMetadata(in policy.Instance) []byte {
	created := in.CreatedAt.UTC().Format(time.DateTime)
	if in.Deleted() {
		return fmt.Appendf(nil, `{"created_at":%q,"deleted_at":%q,"has_been_deleted":"True"}`, created, in.DeletedAt.UTC().Format(time.DateTime))
	}
	return fmt.Appendf(nil, `[{"created_at":%q,"has_been_deleted":"False"}]`, created)
}

// decodeInstance reports false if nothing is stored for the key.
func decodeInstance(key policy.Key, values map[string][]byte) (policy.Instance, bool) {
	name := suffix(key)
	in := policy.Instance{Key: key, Body: values[bodyPrefix+name], NotifyURL: string(values[notifyPrefix+name])}
	status := a1.HandlerStatus(values[handlerPrefix+name])

	var p progress
	if json.Unmarshal(values[progressPrefix+name], &p) == nil && p.BodyCRC == crc32.ChecksumIEEE(in.Body) {
		in.CreatedAt = p.CreatedAt
		in.DeletedAt = p.DeletedAt
		in.ForgetAt = p.ForgetAt
		in.Reports = p.Reports
		in.FirstCreatedAt = p.FirstCreatedAt
		for _, n := range p.Notifications {
			in.Notifications = append(in.Notifications, policy.Notification(n))
		}
		in.Write = policy.Write{ID: p.WriteID, Operation: p.Operation, At: p.WrittenAt, RequestID: p.RequestID, Unsent: p.Unsent, Deliveries: p.Deliveries}
	} else { // written by the original
		in.CreatedAt = createdAt(values[metadataPrefix+name])
		in.Write = policy.Write{Operation: a1.Create, At: in.CreatedAt}
	}
	if status != "" && status != lastStatus(in.Reports) {
		in.Reports = []a1.Report{{Status: status}}
	}
	for _, stored := range instanceKeys(key) {
		if values[stored] != nil {
			return in, true
		}
	}
	return in, false
}

// createdAt reads the original's timestamp, which has no zone; its containers run on UTC. The
// original writes the metadata in a step of its own, so it may be missing.
func createdAt(metadata []byte) time.Time {
	var entries []struct {
		CreatedAt string `json:"created_at"`
	}
	if json.Unmarshal(metadata, &entries) != nil || len(entries) == 0 {
		return time.Time{}
	}
	at, _ := time.Parse(time.DateTime, entries[0].CreatedAt)
	return at
}

func lastStatus(reports []a1.Report) a1.HandlerStatus {
	if len(reports) == 0 {
		return ""
	}
	return reports[len(reports)-1].Status
}
