package daily

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/textfile"
	"github.com/ricstack/ricstack/pkg/yamldoc"
)

// read returns the text of a file, or for "-" of the standard input, and how to name it in an error.
func (c call) read(path string) (text []byte, name string, err error) {
	in, name := c.cmd.InOrStdin(), "the standard input"
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, path, err
		}
		defer file.Close()
		in, name = file, path
	}
	done := make(chan error, 1)
	var raw []byte
	go func() { // so that Ctrl-C ends a wait for input
		var err error
		raw, err = io.ReadAll(io.LimitReader(in, httpapi.MaxBody+1))
		done <- err
	}()
	select {
	case err = <-done:
	case <-c.ctx.Done():
		return nil, name, errors.New("interrupted")
	}
	if err != nil {
		return nil, name, fmt.Errorf("%s: %w", name, err)
	}
	if len(raw) > httpapi.MaxBody {
		return nil, name, fmt.Errorf("%s: is larger than the %d MiB that a daemon takes", name, httpapi.MaxBody>>20)
	}
	text, err = textfile.Decode(raw)
	if err != nil {
		return nil, name, fmt.Errorf("%s: %w", name, err)
	}
	return text, name, nil
}

const bodyHelp = "The %s is JSON or YAML. It comes from FILE, from the standard input if FILE is -, or from --body.\n" +
	"What \"get -o json\" printed is taken too. Flags that are left out keep their values when it is replaced."

// readObject returns the document that the second argument or --body gives, as compact JSON.
func (c call) readObject(body string) (doc json.RawMessage, err error) {
	text, name := []byte(body), "--body"
	switch inline := c.cmd.Flags().Changed("body"); {
	case inline == (len(c.args) > 1):
		return nil, errors.New("give one of FILE, - for the standard input, and --body")
	case !inline:
		if text, name, err = c.read(c.args[1]); err != nil {
			return nil, err
		}
	}
	doc, err = compactObject(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return doc, nil
}

// compactObject returns a JSON object or a YAML mapping as compact JSON.
func compactObject(text []byte) (json.RawMessage, error) {
	// What starts as JSON is held to JSON: YAML would read {"a": 1, b:2} as having the key "b:2".
	if !jsondoc.IsObject(text) {
		converted, err := yamldoc.ToJSON(text)
		if err != nil {
			return nil, err
		}
		if !jsondoc.IsObject(converted) {
			return nil, errors.New("want a JSON object or a YAML mapping")
		}
		text = converted
	} else if err := jsondoc.Check(text); err != nil {
		return nil, err
	}
	var compact bytes.Buffer
	if err := json.Compact(&compact, text); err != nil {
		return nil, err
	}
	return compact.Bytes(), nil
}

// hasMembers reports whether a JSON object has them all.
func hasMembers(doc json.RawMessage, names ...string) bool {
	var members map[string]json.RawMessage
	_ = json.Unmarshal(doc, &members) // it is an object
	for _, name := range names {
		if members[name] == nil {
			return false
		}
	}
	return true
}

// override sets a value if its flag was given, even as "".
func override[T any](c call, flag string, value *T, given T) {
	if c.cmd.Flags().Changed(flag) {
		*value = given
	}
}

func putResult(answer httpcall.Answer) string {
	if answer.Status == http.StatusCreated {
		return "created"
	}
	return "replaced"
}

// brief returns a document as it fits into a table's last column.
func brief(doc json.RawMessage) string {
	const width = 60
	var compact bytes.Buffer
	_ = json.Compact(&compact, doc) // it has been decoded
	if text := []rune(compact.String()); len(text) > width {
		return string(text[:width-1]) + "…"
	}
	return compact.String()
}
