package descriptor

import (
	"slices"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/rmr"
)

// Declare returns a descriptor that also lists these message types and policy types. If d already
// has them all, that is d itself.
func (d *Descriptor) Declare(receives, sends []rmr.Type, policies []int32) (*Descriptor, error) {
	lists := map[string]any{}
	if names := d.withTypes(d.Receives, receives); len(names) > len(d.Receives) {
		lists["rxMessages"] = names
	}
	if names := d.withTypes(d.Sends, sends); len(names) > len(d.Sends) {
		lists["txMessages"] = names
	}
	ids := slices.Clone(d.Policies)
	for _, id := range policies {
		if !slices.Contains(ids, id) {
			ids = append(ids, id)
			lists["policies"] = ids
		}
	}
	if len(lists) == 0 {
		return d, nil
	}
	var doc map[string]any
	if err := jsondoc.Decode(d.JSON, &doc); err != nil {
		return nil, err
	}
	holder := d.listHolder(doc)
	for key, list := range lists {
		holder[key] = list
	}
	text, err := jsondoc.Encode(doc)
	if err != nil {
		return nil, err
	}
	return Parse(text)
}

func (d *Descriptor) withTypes(names []string, types []rmr.Type) []string {
	names = slices.Clone(names)
	for _, t := range types {
		if !slices.ContainsFunc(names, func(name string) bool {
			listed, err := d.Type(name)
			return err == nil && listed == t
		}) {
			names = append(names, d.nameOf(t))
		}
	}
	return names
}

// nameOf prefers a name to a number, which O-RAN SC's route manager does not know.
func (d *Descriptor) nameOf(t rmr.Type) string {
	for _, table := range []map[string]rmr.Type{d.PrivateTypes, registeredTypes} {
		for name, known := range table {
			if known == t {
				return name
			}
		}
	}
	return t.Name()
}

// listHolder returns the object whose lists count, and adds a data port if there is none.
func (d *Descriptor) listHolder(doc map[string]any) map[string]any {
	if older, ok := doc["rmr"].(map[string]any); ok {
		return older
	}
	messaging, ok := doc["messaging"].(map[string]any)
	if !ok {
		messaging = map[string]any{}
		doc["messaging"] = messaging
	}
	ports, _ := messaging["ports"].([]any)
	for _, p := range slices.Backward(ports) {
		p, _ := p.(map[string]any)
		if name, _ := p["name"].(string); portKind(name) == "rmrdata" {
			return p
		}
	}
	data := map[string]any{"name": "rmrdata", "port": rmr.DefaultPort}
	if d.DataPort != 0 {
		data["port"] = d.DataPort
	}
	messaging["ports"] = append(ports, data)
	return data
}
