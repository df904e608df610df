package batch

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/textfile"
)

const (
	// MaxMessages is how many messages one body may hold.
	MaxMessages = 100_000
	// MaxUnzipped is the size of the largest application/cambria-zip body, once it is unpacked.
	MaxUnzipped = 16 << 20

	keyMember = "cambria.partition"
)

// The ways in which a body is refused.
var (
	ErrMalformed = errors.New("malformed body")
	ErrTooLarge  = errors.New("body too large")

	errTooMany = fault.New(ErrTooLarge, "the body has more than %d messages", MaxMessages)
)

// A Message has a key only if the body gave it one.
type Message struct{ Key, Value []byte }

// Split returns all of a body's messages, or an error that says where it is wrong.
func Split(contentType string, body []byte) (messages []Message, err error) {
	// A parameter that cannot be read leaves the type, which is what matters.
	mediaType, params, _ := mime.ParseMediaType(contentType)
	switch mediaType {
	case "application/json":
		messages, err = splitJSON(body, params["charset"])
	case "text/plain":
		messages, err = splitLines(body, params["charset"])
	case "application/cambria":
		messages, err = splitCambria(body)
	case "application/cambria-zip":
		if body, err = unzip(body); err == nil {
			messages, err = splitCambria(body)
		}
	default:
		if len(body) > 0 {
			messages = []Message{{Value: body}}
		}
	}
	if err != nil && !errors.Is(err, ErrTooLarge) {
		err = fault.New(ErrMalformed, "the %s body: %w", mediaType, err)
	}
	if err != nil {
		return nil, err
	}
	return messages, nil
}

// toUTF8 goes by the charset only for text that is not Unicode. Clients label UTF-8 as ISO-8859-1,
// their library's default, far more often than they send text that is valid as both.
func toUTF8(body []byte, charset string) ([]byte, error) {
	text, err := textfile.ToUTF8(body)
	if err == nil || charset == "" || strings.HasPrefix(strings.ToLower(charset), "utf") {
		return text, err
	}
	encoding, unknown := htmlindex.Get(charset)
	if unknown != nil {
		return nil, fmt.Errorf("the charset %.40q is not known", charset)
	}
	return encoding.NewDecoder().Bytes(body)
}

// splitJSON keeps each object's bytes as they were sent.
func splitJSON(body []byte, charset string) (messages []Message, err error) {
	if body, err = toUTF8(body, charset); err == nil {
		err = jsondoc.Check(body)
	}
	if err != nil {
		return nil, err
	}
	body = bytes.TrimSpace(body)
	if body[0] == '{' {
		m, err := fromObject(body, "")
		return []Message{m}, err
	}
	items := json.NewDecoder(bytes.NewReader(body))
	if token, _ := items.Token(); token != json.Delim('[') {
		return nil, errors.New("want an object or an array of objects")
	}
	for items.More() {
		if len(messages) == MaxMessages {
			return nil, errTooMany
		}
		var item json.RawMessage
		if err := items.Decode(&item); err != nil {
			return nil, err
		}
		m, err := fromObject(item, "/"+strconv.Itoa(len(messages)))
		if err != nil {
			return nil, err
		}
		messages = append(messages, m)
	}
	return messages, nil
}

func fromObject(object []byte, pointer string) (Message, error) {
	m := Message{Value: object}
	if !jsondoc.IsObject(object) {
		return m, jsondoc.Errorf(pointer, "want an object; other messages can be sent as text/plain")
	}
	var members map[string]json.RawMessage
	if err := json.Unmarshal(object, &members); err != nil {
		return m, err
	}
	var key jsondoc.ID
	if given, ok := members[keyMember]; ok && string(given) != "null" && json.Unmarshal(given, &key) != nil {
		return m, jsondoc.Errorf(pointer+"/"+keyMember, "want a string or a number")
	}
	if key != "" {
		m.Key = []byte(key)
	}
	return m, nil
}

func splitLines(body []byte, charset string) (messages []Message, err error) {
	if body, err = toUTF8(body, charset); err != nil {
		return nil, err
	}
	for line := range bytes.FieldsFuncSeq(body, func(r rune) bool { return r == '\n' || r == '\r' }) {
		if len(messages) == MaxMessages {
			return nil, errTooMany
		}
		messages = append(messages, Message{Value: line})
	}
	return messages, nil
}

// splitCambria reads records of this form, whose lengths are decimal counts of bytes, with any
// whitespace between them:
//
//	<key length>.<message length>.<key><message>
func splitCambria(body []byte) (messages []Message, _ error) {
	rest := body
	for {
		rest = bytes.TrimLeft(rest, " \t\r\n")
		if len(rest) == 0 {
			return messages, nil
		}
		if len(messages) == MaxMessages {
			return nil, errTooMany
		}
		at := len(body) - len(rest)
		keyLen, afterKeyLen, keyOK := cutLength(rest)
		valueLen, data, valueOK := cutLength(afterKeyLen)
		if !keyOK || !valueOK {
			return nil, fmt.Errorf("message %d, at byte %d: want <key length>.<message length>.", len(messages)+1, at) //nolint:staticcheck // the dot is syntax
		}
		if keyLen+valueLen > len(data) {
			return nil, fmt.Errorf("message %d, at byte %d: declares %d bytes, but %d are left", len(messages)+1, at, keyLen+valueLen, len(data))
		}
		m := Message{Value: data[keyLen : keyLen+valueLen]}
		if keyLen > 0 {
			m.Key = data[:keyLen]
		}
		messages = append(messages, m)
		rest = data[keyLen+valueLen:]
	}
}

func cutLength(text []byte) (length int, rest []byte, ok bool) {
	digits, rest, found := bytes.Cut(text, []byte("."))
	n, err := strconv.ParseUint(string(digits), 10, 30)
	return int(n), rest, found && err == nil
}

// Size returns how many bytes [Split] would hold for a body, and holds none itself.
func Size(contentType string, body []byte) int {
	if mediaType, _, _ := mime.ParseMediaType(contentType); mediaType == "application/cambria-zip" {
		if r, err := gzip.NewReader(bytes.NewReader(body)); err == nil {
			size, _ := io.CopyN(io.Discard, r, MaxUnzipped) // Split says what is wrong
			return int(size)
		}
	}
	return len(body)
}

func unzip(body []byte) ([]byte, error) {
	r, err := gzip.NewReader(bytes.NewReader(body))
	if err == nil {
		body, err = io.ReadAll(io.LimitReader(r, MaxUnzipped+1))
	}
	if err != nil {
		return nil, fmt.Errorf("cannot be unzipped: %w", err)
	}
	if len(body) > MaxUnzipped {
		return nil, fault.New(ErrTooLarge, "the body unzips to more than the limit of %d MiB", MaxUnzipped>>20)
	}
	return body, nil
}
