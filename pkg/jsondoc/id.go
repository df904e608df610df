package jsondoc

import (
	"encoding/json"
	"fmt"
)

// An ID is an identifier that peers write as a string or as a number. It is always written back as
// a string.
type ID string

// UnmarshalJSON accepts a string or a number, whose digits are kept as they were written.
func (id *ID) UnmarshalJSON(data []byte) error {
	switch c := data[0]; {
	case c == '"', c == 'n':
		return json.Unmarshal(data, (*string)(id))
	case c == '-', '0' <= c && c <= '9':
		*id = ID(data)
		return nil
	}
	return &Error{Reason: fmt.Sprintf("an id must be a string or a number, got %.40s", data)}
}
