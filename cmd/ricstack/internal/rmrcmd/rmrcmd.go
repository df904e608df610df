// Package rmrcmd is "ricstack rmr": tools for sending and watching RMR messages, and for checking
// route tables.
package rmrcmd

import (
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/show"
	"github.com/ricstack/ricstack/pkg/rmr"
)

// Command returns "ricstack rmr".
func Command() *cobra.Command {
	return show.Group("rmr", "Send, receive and route RMR messages", send(), call(), listen(), routes())
}

// printed is a message as -o json shows it. A field that is not UTF-8 is given in base64 instead.
type printed struct {
	Type          rmr.Type `json:"type"`
	SubID         int32    `json:"sub_id"`
	Src           string   `json:"src"`
	Meid          string   `json:"meid,omitempty"`
	IsCall        bool     `json:"call,omitempty"`
	XID           string   `json:"xid,omitempty"`
	XIDBase64     []byte   `json:"xid_base64,omitempty"`
	Trace         string   `json:"trace,omitempty"`
	TraceBase64   []byte   `json:"trace_base64,omitempty"`
	Payload       string   `json:"payload,omitempty"`
	PayloadBase64 []byte   `json:"payload_base64,omitempty"`
}

func textOrBytes(field []byte) (string, []byte) {
	if utf8.Valid(field) {
		return string(field), nil
	}
	return "", field
}

func printMessage(out io.Writer, m *rmr.Message, asJSON bool) error {
	if asJSON {
		p := printed{Type: m.Type, SubID: m.SubID, Src: m.Src, Meid: m.Meid, IsCall: m.IsCall}
		p.XID, p.XIDBase64 = textOrBytes(m.XID)
		p.Trace, p.TraceBase64 = textOrBytes(m.Trace)
		p.Payload, p.PayloadBase64 = textOrBytes(m.Payload)
		return show.JSON(out, p)
	}
	head := fmt.Sprintf("%v, from %s", rmr.Key{Type: m.Type, SubID: m.SubID}, m.Src)
	for _, field := range [][2]string{{"meid", m.Meid}, {"xid", string(m.XID)}, {"trace", string(m.Trace)}} {
		if field[1] != "" {
			head += fmt.Sprintf(", %s %s", field[0], field[1])
		}
	}
	if m.IsCall {
		head += ", a call"
	}
	_, err := fmt.Fprintf(out, "%s: %s\n", show.Safe(head), show.Safe(string(m.Payload)))
	return err
}
