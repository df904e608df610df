package tosca

import (
	"bytes"
	"encoding/json"
	"reflect"
	"slices"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/yamldoc"
)

// Entries are a JSON object that keeps the order of its members, and the spelling of their values.
type Entries []Entry

// An Entry is one member.
type Entry struct {
	Name  string
	Value json.RawMessage
}

func entriesOf(members []yamldoc.Member) Entries {
	entries := make(Entries, len(members))
	for i, m := range members {
		entries[i] = Entry{m.Key, m.Value.JSON()}
	}
	return Entries(nil).With(entries...)
}

// With returns a copy in which each of the others takes the place of the entry with its name, or comes last.
func (e Entries) With(others ...Entry) Entries {
	var joined Entries
	places := map[string]int{}
	for _, entry := range slices.Concat(e, others) {
		if i, present := places[entry.Name]; present {
			joined[i] = entry
			continue
		}
		places[entry.Name] = len(joined)
		joined = append(joined, entry)
	}
	return joined
}

func (e Entries) without(unwanted func(Entry) bool) Entries {
	return slices.DeleteFunc(slices.Clone(e), unwanted)
}

// Get returns nil if there is no entry of that name.
func (e Entries) Get(name string) json.RawMessage {
	if i := slices.IndexFunc(e, func(entry Entry) bool { return entry.Name == name }); i >= 0 {
		return e[i].Value
	}
	return nil
}

func (e Entries) byName() map[string]json.RawMessage {
	values := make(map[string]json.RawMessage, len(e))
	for _, entry := range e {
		values[entry.Name] = entry.Value
	}
	return values
}

func (e Entries) MarshalJSON() ([]byte, error) {
	text := []byte{'{'}
	for i, entry := range e {
		if i > 0 {
			text = append(text, ',')
		}
		text = append(text, encode(entry.Name)...)
		text = append(text, ':')
		text = append(text, entry.Value...)
	}
	return append(text, '}'), nil
}

func (e *Entries) UnmarshalJSON(text []byte) error {
	*e = nil
	decoder := json.NewDecoder(bytes.NewReader(text))
	if _, err := decoder.Token(); err != nil {
		return err
	}
	for decoder.More() {
		key, err := decoder.Token()
		if err != nil {
			return err
		}
		name, _ := key.(string)
		entry := Entry{Name: name}
		if err := decoder.Decode(&entry.Value); err != nil {
			return err
		}
		*e = append(*e, entry)
	}
	return nil
}

// encode is for values made of strings and of JSON that has been read, which always encode.
func encode(v any) json.RawMessage {
	text, _ := jsondoc.Encode(v)
	return text
}

// mustParse is for text that this package embeds or wrote itself.
func mustParse(text []byte) *yamldoc.Node {
	n, err := yamldoc.Parse(text)
	if err != nil {
		panic(err)
	}
	return n
}

// equivalent reports whether two values differ at most in the order of their objects' members.
func equivalent(a, b json.RawMessage) bool {
	if bytes.Equal(a, b) {
		return true
	}
	var first, second any
	return jsondoc.Decode(a, &first) == nil && jsondoc.Decode(b, &second) == nil && reflect.DeepEqual(first, second)
}
