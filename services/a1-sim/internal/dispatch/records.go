package dispatch

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/services/a1-sim/internal/ric"
)

// approval is the answer that the dispatcher gives itself under PUBLISH_RESP.
const approval = `{"response-code": 200, "error-info": ""}`

func encodeRequest(op ric.Operation) ([]byte, error) {
	doc, err := jsondoc.Encode(struct {
		Action  ric.Action      `json:"action"`
		Payload json.RawMessage `json:"payload"`
		TypeID  string          `json:"policy_type_id"`
		ID      string          `json:"policy_id"`
	}{op.Action, op.Body, op.TypeID, op.ID})
	return encodeAgain(string(doc)), err
}

// encodeAgain puts JSON into a JSON string. The original encodes twice and in ASCII, and its receivers
// can read nothing else.
func encodeAgain(doc string) []byte {
	quoted, _ := jsondoc.Encode(doc) // a string always encodes
	ascii := make([]byte, 0, len(quoted))
	for _, r := range string(quoted) {
		if r < utf8.RuneSelf {
			ascii = append(ascii, byte(r))
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			ascii = fmt.Appendf(ascii, `\u%04x`, unit)
		}
	}
	return ascii
}

// An answer is what a receiver made of a request.
type answer struct {
	code int
	info string // its start only
}

// parseAnswer takes an answer that is encoded once or twice, with its code as a number or a string.
func parseAnswer(value []byte) (answer, error) {
	var inner string
	if json.Unmarshal(value, &inner) == nil {
		value = []byte(inner)
	}
	var wire struct {
		Code jsondoc.ID      `json:"response-code"`
		Info json.RawMessage `json:"error-info"`
	}
	if err := jsondoc.Decode(value, &wire); err != nil {
		return answer{}, err
	}
	code, err := strconv.Atoi(strings.TrimSpace(string(wire.Code)))
	if err != nil {
		return answer{}, jsondoc.Errorf("/response-code", "want a whole number, got %.40q", wire.Code)
	}
	return answer{code, fmt.Sprintf("%.300s", wire.Info)}, nil
}
