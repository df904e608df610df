// Package schema validates JSON against schemas that users supply. A schema is draft-07 unless it
// says otherwise, and its $ref never reads a file or the network. Start with [Compile].
package schema

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

const (
	baseURL = "schema://local/"
	// maxFaults and maxFaultLen keep a refusal readable, however wrong the document is.
	maxFaults   = 10
	maxFaultLen = 300
	// maxDigits bounds a number's length and exponent. The validator compares numbers as exact
	// fractions, which for 1e999999 takes long and for larger exponents fails.
	maxDigits = 1000
)

// A Schema is a compiled JSON schema. It is safe for concurrent use.
type Schema struct {
	compiled *jsonschema.Schema
}

// Compile checks a schema and prepares it for use.
func Compile(text []byte) (*Schema, error) {
	doc, err := decode(text)
	if err != nil {
		return nil, err
	}
	c := jsonschema.NewCompiler()
	c.DefaultDraft(jsonschema.Draft7)
	c.UseLoader(nil) // the default loader reads files
	if err := c.AddResource(baseURL, doc); err != nil {
		return nil, err
	}
	compiled, err := c.Compile(baseURL)
	if load, ok := errors.AsType[*jsonschema.LoadURLError](err); ok {
		return nil, fmt.Errorf("refers to %q, but a schema may not read files or the network", strings.TrimPrefix(load.URL, baseURL))
	}
	if invalid, ok := errors.AsType[*jsonschema.SchemaValidationError](err); ok {
		return nil, fmt.Errorf("not a JSON schema: %w", explain(invalid.Err))
	}
	if err != nil {
		return nil, errors.New(strings.ReplaceAll(err.Error(), baseURL, ""))
	}
	return &Schema{compiled}, nil
}

// Validate returns nil if the document obeys the schema, and otherwise an error that lists the
// faults, each after its JSON pointer. Defaults are not filled in.
func (s *Schema) Validate(text []byte) error {
	doc, err := decode(text)
	if err != nil {
		return err
	}
	return explain(s.compiled.Validate(doc))
}

func decode(text []byte) (any, error) {
	var doc any
	if err := jsondoc.Decode(text, &doc); err != nil {
		return nil, err
	}
	if path, found := hugeNumber(doc); found {
		slices.Reverse(path)
		return nil, jsondoc.Errorf(jsondoc.Pointer(path...), "a number may have at most %d digits, and an exponent within ±%[1]d", maxDigits)
	}
	return doc, nil
}

// hugeNumber looks for a number past maxDigits, and returns its path from the inside out.
func hugeNumber(v any) (path []string, found bool) {
	switch v := v.(type) {
	case json.Number:
		if i := strings.IndexAny(string(v), "eE"); i >= 0 {
			if exp, err := strconv.Atoi(string(v[i+1:])); err != nil || exp > maxDigits || exp < -maxDigits {
				return nil, true
			}
		}
		return nil, len(v) > maxDigits
	case []any:
		for i, item := range v {
			if path, found := hugeNumber(item); found {
				return append(path, strconv.Itoa(i)), true
			}
		}
	case map[string]any:
		for name, member := range v {
			if path, found := hugeNumber(member); found {
				return append(path, name), true
			}
		}
	}
	return nil, false
}

// explain flattens the validator's tree of causes into one line.
func explain(err error) error {
	root, ok := errors.AsType[*jsonschema.ValidationError](err)
	if !ok {
		return err
	}
	printer := message.NewPrinter(language.English)
	var faults []string
	var visit func(*jsonschema.ValidationError)
	visit = func(e *jsonschema.ValidationError) {
		if len(e.Causes) == 0 {
			reason := strings.ReplaceAll(e.ErrorKind.LocalizedString(printer), baseURL, "")
			faults = append(faults, jsondoc.Errorf(jsondoc.Pointer(e.InstanceLocation...), "%.*s", maxFaultLen, reason).Error())
		}
		for _, cause := range e.Causes {
			visit(cause)
		}
	}
	visit(root)
	slices.Sort(faults)
	faults = slices.Compact(faults)
	if extra := len(faults) - maxFaults; extra > 0 {
		faults = append(faults[:maxFaults], fmt.Sprintf("and %d more", extra))
	}
	return errors.New(strings.Join(faults, "; "))
}
