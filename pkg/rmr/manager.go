package rmr

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"strings"
)

// A TableRequest is a process asking its route manager for a table. The exchange runs between the
// manager and the process's control port:
//
//	process → manager  TypeRouteTableRequest  "<name>:<data port> ts=<unix time>", until a table comes
//	manager → process  TypeRouteTable         records, in as many messages as they need
//	process → manager  TypeRouteTableState    "OK <id>" or "ERR <id> <reason>", for each section
//
// A process does not ask again, so a manager must remember it and push every later table.
type TableRequest struct {
	// Process is the address that routes refer to, and Control the one that takes tables.
	Process, Control string
}

// ParseTableRequest reads a message of [TypeRouteTableRequest].
func ParseTableRequest(m *Message) (TableRequest, error) {
	process, _, _ := strings.Cut(payloadText(m), " ")
	for _, addr := range []string{process, m.Src} {
		if err := CheckAddr(addr); err != nil {
			return TableRequest{}, fmt.Errorf("rmr: bad table request: %w", err)
		}
	}
	return TableRequest{Process: process, Control: m.Src}, nil
}

// A TableState is a process's answer to one section of a table.
type TableState struct {
	ID      string
	Refusal string // empty if the table was taken
}

const missingID = "<id-missing>"

// ParseTableState reads a message of [TypeRouteTableState].
func ParseTableState(m *Message) (TableState, error) {
	word, rest, _ := strings.Cut(payloadText(m), " ")
	id, reason, _ := strings.Cut(rest, " ")
	if id == missingID {
		id = ""
	}
	switch word {
	case "OK":
		return TableState{ID: id}, nil
	case "ERR":
		return TableState{ID: id, Refusal: cmp.Or(reason, "no reason given")}, nil
	}
	return TableState{}, fmt.Errorf("rmr: bad table state %.80q", m.Payload)
}

func (s TableState) payload() []byte {
	word := "OK"
	if s.Refusal != "" {
		word = "ERR"
	}
	return fmt.Appendf(nil, "%s %s %s\n\x00", word, cmp.Or(s.ID, missingID), s.Refusal)
}

func payloadText(m *Message) string { return strings.Trim(string(m.Payload), "\x00\r\n ") }

// maxTablePayload is the most that the C library reads of one table message.
const maxTablePayload = 4096

// PushTable sends a table to a process's control port. The answers, one for the routes and one for
// the meids if there are any, arrive through [Node.Receive] as [TypeRouteTableState].
func (n *Node) PushTable(ctx context.Context, control, id string, t *Table) error {
	text, err := t.Format(id)
	if err != nil {
		return err
	}
	return n.PushFormatted(ctx, control, text)
}

// PushFormatted is [Node.PushTable] for the result of [Table.Format], which many processes can share.
func (n *Node) PushFormatted(ctx context.Context, control string, text []byte) error {
	var parts [][]byte
	for len(text) > 0 {
		end := bytes.LastIndexByte(text[:min(len(text), maxTablePayload)], '\n') + 1
		if end == 0 {
			return fmt.Errorf("%w: the record %.40q is longer than %d bytes", ErrTooLarge, text, maxTablePayload)
		}
		parts = append(parts, text[:end])
		text = text[end:]
	}
	process := Wormhole{n, control}
	for _, part := range parts {
		if err := process.Send(ctx, NewMessage(TypeRouteTable, part)); err != nil {
			return err
		}
	}
	return nil
}
