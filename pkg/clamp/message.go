package clamp

import (
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

const (
	// Topic carries the messages of both directions, so everyone also reads their own.
	Topic = "POLICY-CLRUNTIME-PARTICIPANT"
	// Key is the key of every record. It keeps them in one partition, and so priming before the
	// orders that rest on it.
	Key = "clamp"
)

// MessageType says what a [Message] is.
type MessageType string

// A participant registers, and the runtime acknowledges that and primes it with the element
// definitions (ParticipantUpdate). LoopUpdate brings an instance's elements to PASSIVE, one start
// phase at a time, and LoopStateChange orders every other move. Participants answer both with
// either of the loop acks, and send their status now and then.
const (
	Register             MessageType = "PARTICIPANT_REGISTER"
	RegisterAck          MessageType = "PARTICIPANT_REGISTER_ACK"
	Deregister           MessageType = "PARTICIPANT_DEREGISTER"
	DeregisterAck        MessageType = "PARTICIPANT_DEREGISTER_ACK"
	ParticipantUpdate    MessageType = "PARTICIPANT_UPDATE"
	ParticipantUpdateAck MessageType = "PARTICIPANT_UPDATE_ACK"
	StatusRequest        MessageType = "PARTICIPANT_STATUS_REQ"
	Status               MessageType = "PARTICIPANT_STATUS"
	LoopUpdate           MessageType = "CONTROL_LOOP_UPDATE"
	LoopUpdateAck        MessageType = "CONTROLLOOP_UPDATE_ACK"
	LoopStateChange      MessageType = "CONTROL_LOOP_STATE_CHANGE"
	LoopStateChangeAck   MessageType = "CONTROLLOOP_STATECHANGE_ACK"
)

// A Message is one record of the topic. Each type uses a few of the fields.
type Message struct {
	Type            MessageType `json:"messageType"`
	ID              string      `json:"messageId,omitempty"`
	Timestamp       time.Time   `json:"timestamp,omitzero"`
	ParticipantType ID          `json:"participantType,omitzero"`
	ParticipantID   ID          `json:"participantId,omitzero"`
	Loop            ID          `json:"controlLoopId,omitzero"`

	// Acks.
	ResponseTo string                   `json:"responseTo,omitempty"`
	Result     *bool                    `json:"result,omitempty"`
	Text       string                   `json:"message,omitempty"`
	Results    map[string]ElementResult `json:"controlLoopResultMap,omitempty"`

	// Priming adds to what the participant knows, unless it has no definitions or Replace is set.
	// Replace is ricstack's own.
	Definitions []Definitions `json:"participantDefinitionUpdates,omitempty"`
	Replace     bool          `json:"replaceDefinitions,omitempty"`

	// Orders.
	StartPhase   *int         `json:"startPhase,omitempty"`
	Assignments  []Assignment `json:"participantUpdatesList,omitempty"`
	OrderedState State        `json:"orderedState,omitempty"`

	// Status.
	State      ParticipantState       `json:"state,omitempty"`
	Health     Health                 `json:"healthStatus,omitempty"`
	Statistics *ParticipantStatistics `json:"participantStatistics,omitempty"`
	Loops      []LoopInfo             `json:"controlLoopInfoList,omitempty"`
}

// NewMessage returns a request with a new id and the present time.
func NewMessage(t MessageType) Message {
	return Message{Type: t, ID: uuid.NewString(), Timestamp: time.Now().UTC()}
}

// Ack returns a positive answer to m, from or for the participant that m names.
func (m Message) Ack(t MessageType) Message {
	return Message{Type: t, ResponseTo: m.ID, Result: new(true), ParticipantID: m.ParticipantID, ParticipantType: m.ParticipantType}
}

// IsFor reports whether the participant is to act on m.
func (m Message) IsFor(id, participantType ID) bool {
	return m.ParticipantType.IsZero() || m.ParticipantType == participantType && (m.ParticipantID.IsZero() || m.ParticipantID == id)
}

// Encode returns the record's value.
func (m Message) Encode() ([]byte, error) { return jsondoc.Encode(m) }

// ErrOtherType marks a message that is of none of the types asked for.
var ErrOtherType = errors.New("clamp: a message of another type")

// ParseMessage reads a record if it is of one of the types. The identifiers at the top of the
// message, where present, have passed [ID.Check].
func ParseMessage(value []byte, types ...MessageType) (Message, error) {
	var head struct {
		Type MessageType `json:"messageType"`
	}
	if err := json.Unmarshal(value, &head); err != nil {
		return Message{}, fmt.Errorf("clamp: not a message: %w", err)
	}
	for _, t := range types {
		if t != head.Type {
			continue
		}
		var m Message
		err := jsondoc.Decode(value, &m)
		if err == nil && t == Status {
			_, err = m.Encode() // package time reads some times that it cannot write, such as those at +24:00
		}
		for _, id := range []ID{m.ParticipantID, m.ParticipantType, m.Loop} {
			if err == nil && !id.IsZero() {
				err = id.Check()
			}
		}
		if err != nil {
			return Message{}, fmt.Errorf("clamp: a bad %s: %w", t, err)
		}
		return m, nil
	}
	return Message{}, ErrOtherType
}

// An ElementResult is what became of one element.
type ElementResult struct {
	State  State  `json:"state,omitempty"`
	Result *bool  `json:"result,omitempty"`
	Text   string `json:"message,omitempty"`
}

// Failed reports whether the participant said that the order was not carried out.
func (r ElementResult) Failed() bool { return r.Result != nil && !*r.Result }

// Definitions are the element definitions of one type of participant.
type Definitions struct {
	ParticipantType ID           `json:"participantType,omitzero"`
	Elements        []Definition `json:"controlLoopElementDefinitionList"`
}

// A Definition is an element's node template, as priming carries it.
type Definition struct {
	ID     ID           `json:"clElementDefinitionId"`
	Node   NodeTemplate `json:"controlLoopElementToscaNodeTemplate"`
	Common struct{}     `json:"commonPropertiesMap"`
}

// A NodeTemplate is the part of a TOSCA node template that participants need.
type NodeTemplate struct {
	Name        string          `json:"name"`
	Version     string          `json:"version,omitempty"`
	Type        string          `json:"type"`
	TypeVersion string          `json:"type_version,omitempty"`
	Description string          `json:"description,omitempty"`
	Properties  json.RawMessage `json:"properties,omitempty" swaggertype:"object"`
} // @name NodeTemplate

// An Assignment lists the elements of a loop that one participant runs.
type Assignment struct {
	ParticipantID ID        `json:"participantId,omitzero"`
	Elements      []Element `json:"controlLoopElementList"`
}

// LoopInfo is what a status says of one loop.
type LoopInfo struct {
	Loop       ID    `json:"controlLoopId"`
	State      State `json:"state,omitempty"`
	Statistics struct {
		Loop     ID                    `json:"controlLoopId"`
		Elements ElementStatisticsList `json:"clElementStatisticsList"`
	} `json:"controlLoopStatistics"`
}

// ParticipantStatistics describe a participant at one moment. Durations are milliseconds, and so are
// LastEnterTime and LastStart, since 1970.
type ParticipantStatistics struct {
	ParticipantID        ID               `json:"participantId"`
	Time                 time.Time        `json:"timeStamp"`
	State                ParticipantState `json:"state,omitempty"`
	Health               Health           `json:"healthStatus,omitempty"`
	EventCount           int64            `json:"eventCount"`
	LastExecutionTime    int64            `json:"lastExecutionTime"`
	AverageExecutionTime float64          `json:"averageExecutionTime"`
	UpTime               int64            `json:"upTime"`
	LastEnterTime        int64            `json:"lastEnterTime"`
	LastStart            int64            `json:"lastStart"`
} // @name ParticipantStatistics

// ElementStatistics describe an element at one moment. UpTime is in milliseconds.
type ElementStatistics struct {
	ID            string    `json:"id"`
	ParticipantID ID        `json:"participantId"`
	Time          time.Time `json:"timeStamp"`
	State         State     `json:"controlLoopState,omitempty"`
	UpTime        int64     `json:"clElementUptime"`
} // @name ElementStatistics

// ElementStatisticsList wraps a list, in statuses and in the monitoring API.
type ElementStatisticsList struct {
	List []ElementStatistics `json:"clElementStatistics"`
} // @name ElementStatisticsList

// maxPriming keeps a priming message well under the 1 MiB that a stock broker takes.
const maxPriming = 512 << 10

// SplitDefinitions groups definitions by participant type, in portions that each fit a message.
// typeOf gives the type of the definition at an index.
func SplitDefinitions(all []Definition, typeOf func(int) ID) (portions [][]Definitions) {
	size := maxPriming
	var index map[ID]int
	for i, d := range all {
		n := len(d.Node.Properties) + len(d.Node.Description) + 2*len(d.ID.Name) + 300
		size += n
		if size > maxPriming {
			portions = append(portions, nil)
			size = n
			index = map[ID]int{}
		}
		portion := &portions[len(portions)-1]
		t := typeOf(i)
		if _, listed := index[t]; !listed {
			index[t] = len(*portion)
			*portion = append(*portion, Definitions{ParticipantType: t})
		}
		group := &(*portion)[index[t]]
		group.Elements = append(group.Elements, d)
	}
	return portions
}
