// Package descriptor reads an xApp's descriptor (config-file.json), and holds the messages with
// which an xApp hands it to the xApp manager. Start with [Parse] or [Registration].
package descriptor

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/textfile"
)

// A Descriptor is what an xApp says of itself, whichever of the forms in use it was written in.
// What the document leaves out is zero; the oldest form does not even have a name.
type Descriptor struct {
	Name, Version string
	// ManagedObject (moId) is whose alarms the xApp raises.
	ManagedObject string
	// Namespace is the xApp's Kubernetes namespace, for the Python framework's APP_NAMESPACE key.
	Namespace string

	// HTTPPort, DataPort and RoutePort are the listeners for REST, RMR messages and route tables.
	HTTPPort, DataPort, RoutePort int
	// Receives and Sends are message types by name, as written. [Descriptor.Types] numbers them.
	Receives, Sends []string
	// Policies are the A1 policy types that the xApp enforces.
	Policies []int32
	// PrivateTypes are the message types that the descriptor itself names.
	PrivateTypes map[string]rmr.Type

	// Controls is the xApp's own configuration: a JSON object, or nil.
	Controls json.RawMessage
	// MetricsPath and MetricsNamespace say where metrics are served and how their names start.
	MetricsPath, MetricsNamespace string

	// JSON is the whole document, in UTF-8.
	JSON json.RawMessage
}

// document is the descriptor as it is written. O-RAN SC's schema for it rejects most of O-RAN SC's
// own samples, so only what is used is checked.
type document struct {
	Name      string     `json:"name"`
	XAppName  string     `json:"xapp_name"`
	Version   jsondoc.ID `json:"version"`
	MOID      string     `json:"moId"`
	Namespace string     `json:"APP_NAMESPACE"`
	Messaging struct {
		Ports []port `json:"ports"`
	} `json:"messaging"`
	RMR          *port `json:"rmr"`
	ServicePorts struct {
		Data  uint16 `json:"xapp_port"`
		Route uint16 `json:"rmr_port"`
	} `json:"service_ports"`
	Controls json.RawMessage `json:"controls"`
	Metrics  json.RawMessage `json:"metrics"`
}

type port struct {
	Name     string       `json:"name"`
	Port     uint16       `json:"port"`
	ProtPort jsondoc.ID   `json:"protPort"`
	Receives []jsondoc.ID `json:"rxMessages"`
	Sends    []jsondoc.ID `json:"txMessages"`
	Policies []int32      `json:"policies"`
	Types    []struct {
		Name string   `json:"name"`
		ID   rmr.Type `json:"id"`
	} `json:"mtypes"`
}

// Parse reads a descriptor in any Unicode encoding. A fault is a [*jsondoc.Error].
func Parse(text []byte) (*Descriptor, error) {
	text, err := textfile.Decode(text)
	if err != nil {
		return nil, &jsondoc.Error{Reason: err.Error()}
	}
	if err := jsondoc.CheckObject(text); err != nil {
		return nil, err
	}
	var doc document
	if err := jsondoc.Decode(text, &doc); err != nil {
		return nil, err
	}
	d := &Descriptor{
		Name:          cmp.Or(doc.Name, doc.XAppName),
		Version:       string(doc.Version),
		ManagedObject: doc.MOID,
		Namespace:     doc.Namespace,
		DataPort:      int(doc.ServicePorts.Data),
		RoutePort:     int(doc.ServicePorts.Route),
		JSON:          bytes.Clone(text),
	}
	if err := d.readMessaging(&doc); err != nil {
		return nil, err
	}
	switch {
	case jsondoc.IsObject(doc.Controls):
		d.Controls = doc.Controls
	case doc.Controls != nil && string(doc.Controls) != "null":
		return nil, jsondoc.Errorf("/controls", "want an object")
	}
	// To the onboarder, metrics is an array that describes counters, and nothing reads it.
	if jsondoc.IsObject(doc.Metrics) {
		var framework struct {
			Metrics struct{ URL, Namespace string }
		}
		if err := jsondoc.Decode(text, &framework); err != nil {
			return nil, err
		}
		d.MetricsPath, d.MetricsNamespace = framework.Metrics.URL, framework.Metrics.Namespace
	}
	return d, nil
}

func (d *Descriptor) readMessaging(doc *document) error {
	for i, p := range doc.Messaging.Ports {
		switch portKind(p.Name) {
		case "http":
			d.HTTPPort = int(p.Port)
		case "rmrroute":
			d.RoutePort = int(p.Port)
		case "rmrdata":
			d.DataPort = int(p.Port)
			if err := d.readLists(p, "/messaging/ports/"+strconv.Itoa(i)); err != nil {
				return err
			}
		}
	}
	if doc.RMR == nil {
		return nil
	}
	if protPort := string(doc.RMR.ProtPort); protPort != "" {
		n, err := strconv.ParseUint(strings.TrimPrefix(protPort, "tcp:"), 10, 16)
		if err != nil {
			return jsondoc.Errorf("/rmr/protPort", "want a port such as \"tcp:4560\", got %q", protPort)
		}
		d.DataPort = int(n)
	}
	// Where a descriptor has both forms, O-RAN SC's manager goes by the older.
	return d.readLists(*doc.RMR, "/rmr")
}

// portKind makes "rmr-data" and "rmrdata" the same.
func portKind(name string) string { return strings.ToLower(strings.ReplaceAll(name, "-", "")) }

// readLists takes the lists that p has, in place of any that were read before.
func (d *Descriptor) readLists(p port, pointer string) error {
	if p.Receives != nil {
		d.Receives = distinctNames(p.Receives)
	}
	if p.Sends != nil {
		d.Sends = distinctNames(p.Sends)
	}
	if p.Policies != nil {
		d.Policies = nil
	}
	for i, id := range p.Policies {
		if id < 0 {
			return jsondoc.Errorf(fmt.Sprintf("%s/policies/%d", pointer, i), "a policy type cannot be negative")
		}
		if !slices.Contains(d.Policies, id) {
			d.Policies = append(d.Policies, id)
		}
	}
	for i, t := range p.Types {
		if t.Name == "" || t.ID < 0 {
			return jsondoc.Errorf(fmt.Sprintf("%s/mtypes/%d", pointer, i), "want a name, and an id that is not negative")
		}
		if d.PrivateTypes == nil {
			d.PrivateTypes = map[string]rmr.Type{}
		}
		d.PrivateTypes[t.Name] = t.ID
	}
	return nil
}

func distinctNames(ids []jsondoc.ID) []string {
	var names []string
	for _, id := range ids {
		if name := strings.TrimSpace(string(id)); name != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// DecodeControls stores the controls in v, and leaves v as it is if there are none.
func (d *Descriptor) DecodeControls(v any) error {
	if d.Controls == nil {
		return nil
	}
	// Reading the whole document makes a fault's line and pointer those of the file.
	return jsondoc.Decode(d.JSON, &struct {
		Controls any `json:"controls"`
	}{v})
}

// Type returns the message type that a name stands for in this descriptor: one of its private
// types, one of the platform's, or a number.
func (d *Descriptor) Type(name string) (rmr.Type, error) {
	if t, ok := d.PrivateTypes[name]; ok {
		return t, nil
	}
	if t, ok := registeredTypes[strings.ToUpper(name)]; ok {
		return t, nil
	}
	if t, err := rmr.ParseType(name); err == nil && t >= 0 {
		return t, nil
	}
	return rmr.NoType, fmt.Errorf("%q is not a message type: use a name such as RIC_INDICATION or a number, or give it an id under mtypes", name)
}

// Types numbers Receives and Sends. The error is about the first name that is unknown.
func (d *Descriptor) Types() (receives, sends []rmr.Type, err error) {
	if receives, err = d.types(d.Receives); err != nil {
		return nil, nil, fmt.Errorf("rxMessages: %w", err)
	}
	if sends, err = d.types(d.Sends); err != nil {
		return nil, nil, fmt.Errorf("txMessages: %w", err)
	}
	return receives, sends, nil
}

func (d *Descriptor) types(names []string) ([]rmr.Type, error) {
	var types []rmr.Type
	for _, name := range names {
		t, err := d.Type(name)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(types, t) {
			types = append(types, t)
		}
	}
	return types, nil
}
