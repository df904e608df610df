// Package drax holds the messages that an xApp exchanges over NATS with the RAN of Accelleran's
// dRAX: UE and PDU session admission, and handover. Start with [Marshal] and [Unmarshal].
//
// The 4G handover is dRAX's own, field for field. For 5G, dRAX has published the subjects and the
// names and types of the fields, but not their numbers. The numbers here are ricstack's, as written
// in drax5g.proto, so these messages are not known to work with a real dRAX.
package drax

import (
	"fmt"
	"strings"
	"time"
)

// A Message is one of this package's message types, by pointer.
type Message interface {
	// Topic is the message's subject, or for one about a [UE], what follows the CU's name in it.
	Topic() string
	fields() []field
}

// A UE is a terminal, as the CU that serves it knows it.
type UE struct {
	CuCpName string
	CuCpUeID uint32
}

func (ue UE) cu() string { return ue.CuCpName }

type aboutUE interface{ cu() string }

// Subject returns the NATS subject on which the message is published.
func Subject(m Message) (string, error) {
	ue, ok := m.(aboutUE)
	if !ok {
		return m.Topic(), nil
	}
	if ue.cu() == "" || strings.ContainsAny(ue.cu(), ".*> \t\r\n") {
		return "", fmt.Errorf("drax: the CU's name %.80q cannot be a part of a subject", ue.cu())
	}
	return ue.cu() + "." + m.Topic(), nil
}

// Pattern returns the NATS subject that matches this kind of message from every CU.
func Pattern(m Message) string {
	if _, ok := m.(aboutUE); ok {
		return "*." + m.Topic()
	}
	return m.Topic()
}

// Marshal returns the NATS payload of a message that is published at the given time.
func Marshal(m Message, published time.Time) []byte {
	milliseconds := uint64(published.UnixMilli())
	return appendFields(nil, envelope(m, &milliseconds))
}

// Unmarshal reads a NATS payload into m, which should be empty. Unknown fields are skipped.
func Unmarshal(payload []byte, m Message) error {
	if err := readFields(payload, envelope(m, new(uint64))); err != nil {
		return fmt.Errorf("drax: bad %s: %w", m.Topic(), err)
	}
	return nil
}

// envelope wraps a 5G message with its time. Field 3, the span context, is not used.
func envelope(m Message, published *uint64) []field {
	if _, bare := m.(*Handover4G); bare {
		return m.fields()
	}
	return []field{required(1, m.fields()), optional(2, published)}
}
