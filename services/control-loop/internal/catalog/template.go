package catalog

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/yamldoc"
)

const (
	defaultVersion = "1.0.0"
	maxName        = 255
)

// readTemplate accepts a template that has none of the kind, since CLAMP's participant posts the
// same fragment for types and for policies whatever is in it.
func readTemplate(kind Kind, text []byte) ([]Document, error) {
	root, err := yamldoc.Parse(text)
	if err != nil {
		return nil, err
	}
	hasSection := func(name string) bool { return root.Get(name) != nil }
	if !slices.ContainsFunc([]string{"tosca_definitions_version", "policy_types", "data_types", "topology_template"}, hasSection) {
		return nil, errors.New("the body is no TOSCA service template: want policy_types, or topology_template with policies")
	}
	list := root.Get("policy_types")
	if kind == Policy {
		list = root.Get("topology_template", "policies")
	}
	if list.Scalar() != "" {
		return nil, list.Errorf("want a list or a mapping of each %s", kind)
	}
	// TOSCA has types in a mapping, and policies in a list of mappings. Real templates mix them up.
	members := list.Entries()
	for _, item := range list.Elements() {
		if !item.Is(yamldoc.Map) {
			return nil, item.Errorf("want a mapping from the name of a %s to its definition", kind)
		}
		members = append(members, item.Members...)
	}
	var documents []Document
	var faults []string
	for _, m := range members {
		d, err := readDocument(kind, m)
		if err != nil {
			faults = append(faults, fmt.Sprintf("%s %q: %v", kind, m.Key, err))
		}
		documents = append(documents, d)
	}
	if len(faults) > 0 {
		return nil, errors.New(strings.Join(faults, "; "))
	}
	return documents, nil
}

func readDocument(kind Kind, m yamldoc.Member) (Document, error) {
	text := func(path ...string) string { return m.Value.Get(path...).Scalar() }
	version := text("version")
	if version == "" {
		version = text("metadata", "policy-version")
	}
	d := Document{
		Kind: kind, Body: m.Value.JSON(),
		ID:   ID{cmp.Or(text("name"), m.Key), cmp.Or(version, defaultVersion)},
		Type: ID{text("type"), cmp.Or(text("type_version"), defaultVersion)},
	}
	if !m.Value.Is(yamldoc.Map) {
		return d, m.Value.Errorf("want a mapping")
	}
	for _, name := range []string{d.Name, d.Version, d.Type.Name, d.Type.Version} {
		if d.Name == "" || len(name) > maxName || strings.ContainsFunc(name, unicode.IsControl) {
			return d, m.Value.Errorf("names and versions must have 1 to %d bytes, and no control characters", maxName)
		}
	}
	if kind == PolicyType {
		return d, nil
	}
	_, problems := controlloop.ParseTOSCA(d.Name, m.Value)
	return d, problems.Err()
}
