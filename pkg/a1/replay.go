package a1

import "errors"

// ReplayPrefix starts the RMR transaction id of a [PolicyQuery] whose sender wants [ReplayMarker]s. Other
// mediators ignore it, and send none.
const ReplayPrefix = "replay:"

// A ReplayMarker is ricstack's addition to A1, which has no way to tell that the answer to a query is
// complete. It is an RMR message of type 20010, with the query's transaction id.
type ReplayMarker struct {
	TypeID TypeID      `json:"policy_type_id"`
	Stage  ReplayStage `json:"replay"`
}

// A ReplayStage is how far the answer to a query has got.
type ReplayStage string

const (
	// ReplayAccepted is sent at once, and promises a [ReplayComplete].
	ReplayAccepted ReplayStage = "accepted"
	// ReplayComplete follows the last policy.
	ReplayComplete ReplayStage = "complete"
)

// ParseReplayMarker reads a marker.
func ParseReplayMarker(payload []byte) (ReplayMarker, error) {
	var m ReplayMarker
	if err := decode(payload, &m); err != nil {
		return m, err
	}
	return m, errors.Join(need("/policy_type_id", m.TypeID), oneOf("/replay", m.Stage, ReplayAccepted, ReplayComplete))
}
