package store

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/yamldoc"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/loops"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/tosca"
)

// Version 0.1 kept the nodes of all templates in one table, all their types, inputs and policies in one
// catalog, and each instance as Istanbul's API shows it. These are its formats.

type v1Catalog struct {
	Version  string                   `json:"version"`
	Sections map[string]tosca.Entries `json:"sections"`
}

type v1Node struct {
	ID              clamp.ID           `json:"id"`
	Source          tosca.Entries      `json:"source"`
	Wire            clamp.NodeTemplate `json:"wire"`
	IsLoop          bool               `json:"isLoop"`
	Elements        []clamp.ID         `json:"elements"`
	ParticipantType clamp.ID           `json:"participantType"`
	ParticipantID   clamp.ID           `json:"participantId"`
	Phase           int                `json:"phase"`
	Fragment        json.RawMessage    `json:"fragment"`
	Owner           clamp.ID           `json:"owner"`
}

type v1Loop struct {
	clamp.Loop
	Origin clamp.ID   `json:"origin"`
	Phase  int        `json:"phase"`
	Wait   loops.Wait `json:"wait"`
	Orders []string   `json:"orders"`
}

// Prepare migrates the tables, and converts what version 0.1 has stored.
func (s *Store) Prepare(ctx context.Context) error {
	if err := s.db.Migrate(ctx); err != nil {
		return err
	}
	if err := s.write(ctx, (*tx).upgrade); err != nil {
		return fmt.Errorf("convert the data of version 0.1: %w", err)
	}
	return nil
}

// upgrade deletes what it has converted, so at later starts it finds nothing to do.
func (t *tx) upgrade() error {
	var catalog v1Catalog
	if err := t.Value("catalog", &catalog); err != nil {
		return err
	}
	nodes, err := table[v1Node]{t, "clamp_v1_nodes"}.List(clamp.ID{})
	if err != nil {
		return err
	}
	instances, err := table[v1Loop]{t, "clamp_v1_loops"}.List(clamp.ID{})
	if err != nil {
		return err
	}

	converted, err := convertTemplates(catalog, nodes)
	if err != nil {
		return err
	}
	for _, template := range converted {
		if err := t.Templates().Put(template); err != nil {
			return err
		}
	}
	for _, old := range instances {
		template := converted.Find(old.Definition)
		if template == nil {
			return fmt.Errorf("the instance %s has no definition %s", old.ID(), old.Definition)
		}
		if err := t.Instances().Put(old.ID(), old.convert(template)); err != nil {
			return err
		}
	}
	for _, statement := range []string{`DELETE FROM clamp_v1_nodes`, `DELETE FROM clamp_v1_loops`, `DELETE FROM clamp_values WHERE name = 'catalog'`} {
		if _, err := t.to.Exec(statement); err != nil {
			return err
		}
	}
	return nil
}

// convertTemplates gives each loop definition, and each instance's copies, a template. Which types and inputs
// came with which was not recorded, so each gets all. That changes no value: a node was stored with the
// properties and policies that it had at its upload. What belongs to no definition is shared.
func convertTemplates(catalog v1Catalog, old []*v1Node) (converted tosca.Catalog, _ error) {
	all := &tosca.Template{TOSCAVersion: catalog.Version, Inputs: catalog.Sections["inputs"], Types: map[string]tosca.Entries{}}
	for section, entries := range catalog.Sections {
		if section != "inputs" && section != "policies" {
			all.Types[section] = entries
		}
	}
	unusedPolicies := catalog.Sections["policies"]
	copies := map[clamp.ID]*tosca.Template{}
	nodes := map[clamp.ID]*tosca.Node{}
	for _, o := range old {
		n, err := o.convert()
		if err != nil {
			return nil, fmt.Errorf("node %s: %w", o.ID, err)
		}
		nodes[n.ID] = n
		if !o.Owner.IsZero() {
			if copies[o.Owner] == nil {
				copies[o.Owner] = &tosca.Template{ID: uuid.NewString(), Owner: o.Owner, TOSCAVersion: catalog.Version}
				converted = append(converted, copies[o.Owner])
			}
			copies[o.Owner].Nodes = append(copies[o.Owner].Nodes, n)
			continue
		}
		all.Nodes = append(all.Nodes, n)
		if n.PolicySet != nil {
			unusedPolicies = slices.DeleteFunc(unusedPolicies, func(p tosca.Entry) bool { return n.PolicySet.Policies.Get(p.Name) != nil })
		}
	}

	for _, n := range nodes {
		n.SetAside(nodes)
	}
	// A definition could list an instance's copy of an element, and an upload could replace such a copy.
	for _, t := range copies {
		t.AddMissingElements(nodes)
	}

	if len(all.Unlisted())+len(all.Types)+len(unusedPolicies) > 0 {
		shared := *all
		shared.ID = tosca.SharedID
		shared.Nodes = all.Unlisted()
		shared.Policies = unusedPolicies
		converted = append(converted, &shared)
	}
	for _, loop := range all.Loops() {
		t := all.Only(loop.ID)
		t.AddMissingElements(nodes)
		t.ID = uuid.NewString()
		t.Revision = len(converted) + 1
		for _, n := range t.Nodes {
			if n.PolicySet != nil {
				t.Policies = t.Policies.With(n.PolicySet.Policies...)
			}
		}
		converted = append(converted, t)
	}
	return converted, nil
}

func (o *v1Node) convert() (*tosca.Node, error) {
	n := &tosca.Node{
		ID: o.ID, Type: o.Wire.Type, TypeVersion: o.Wire.TypeVersion, Description: o.Wire.Description, Source: o.Source,
		IsLoop: o.IsLoop, Elements: o.Elements, ParticipantType: o.ParticipantType, ParticipantID: o.ParticipantID, Phase: o.Phase,
	}
	if !o.IsLoop {
		n.PrimedAs = o.ID
	}
	// "properties: {get_input: x}" was stored as the input's value, whatever its kind.
	if bytes.HasPrefix(o.Wire.Properties, []byte("{")) {
		if err := json.Unmarshal(o.Wire.Properties, &n.Properties); err != nil {
			return nil, err
		}
	}
	if o.Fragment != nil {
		fragment, err := yamldoc.Parse(o.Fragment)
		if err != nil {
			return nil, err
		}
		n.PolicySet = tosca.ReadSections(fragment).PolicySet()
	}
	return n, nil
}

func (o *v1Loop) convert(template *tosca.Template) *loops.Instance {
	in := &loops.Instance{
		ID: o.ID(), Description: o.Description, Template: template.ID, Definition: o.Definition, Origin: o.Origin,
		Progress: loops.ParseProgress(o.State), Failure: o.ErrorDetails, Answered: o.Primed, Phase: o.Phase, Wait: o.Wait, Messages: o.Orders,
		Elements: map[string]*loops.Element{},
	}
	// On the way down, an element in the ordered state may never have left it. Its participant is asked again.
	goingDown := o.State == clamp.PassiveToUninitialised || o.State == clamp.RunningToPassive
	for id, e := range o.Elements {
		converted := &loops.Element{
			Definition: e.Definition, Description: e.Description, ParticipantType: e.ParticipantType, Participant: e.ParticipantID,
			Progress: loops.ParseProgress(e.State), Failure: e.ErrorDetails,
			Confirmed: !goingDown && e.State == o.OrderedState && e.ErrorDetails == "",
		}
		if definition := template.Node(e.Definition); definition != nil {
			converted.Phase = definition.Phase
		}
		in.Elements[id] = converted
	}
	return in
}
