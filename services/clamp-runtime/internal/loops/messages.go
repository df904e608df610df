package loops

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/tosca"
)

// maxMessages is how many message ids an instance keeps of one order, with its phases and repeats.
const maxMessages = 64

// String returns Istanbul's name, such as PASSIVE or PASSIVE2RUNNING.
func (p Progress) String() string {
	if p.AtRest() {
		return string(p.From)
	}
	return string(p.From + "2" + p.To)
}

// ParseProgress is the reverse of [Progress.String]. It returns zero for any other name.
func ParseProgress(s clamp.State) Progress {
	if !s.Valid() {
		return Progress{}
	}
	from, to, _ := strings.Cut(string(s), "2")
	return Progress{State(from), State(cmp.Or(to, from))}
}

// A sender stores the orders of one transaction, in which it reads each template once.
type sender struct {
	tx        Tx
	templates map[string]*tosca.Template
}

func newSender(tx Tx) *sender { return &sender{tx, map[string]*tosca.Template{}} }

func (s *sender) definition(in *Instance, e *Element) (*tosca.Node, error) {
	if s.templates[in.Template] == nil {
		t, err := s.tx.Templates().Get(in.Template)
		if err != nil {
			return nil, err
		}
		s.templates[in.Template] = t
	}
	t := s.templates[in.Template]
	if t == nil {
		return nil, fmt.Errorf("the store lacks the template of the instance %s", in.ID)
	}
	return t.Element(e.Definition), nil
}

// sendOrder stores the message of the instance's present order. A start always lists the elements. A
// state change does so if listElements is set, so that a participant which does not have them can say so.
func (s *sender) sendOrder(in *Instance, listElements bool) error {
	m := clamp.NewMessage(clamp.LoopStateChange)
	m.Loop = in.ID
	if in.Progress == starting {
		m.Type = clamp.LoopUpdate
		m.StartPhase = &in.Phase
	} else {
		m.OrderedState = clamp.State(in.Progress.To)
	}
	in.Messages = append(in.Messages, m.ID)
	in.Messages = in.Messages[max(len(in.Messages)-maxMessages, 0):]
	if in.Progress != starting && !listElements {
		return s.tx.Send(m)
	}

	for _, id := range in.elementIDs() {
		e := in.Elements[id]
		definition, err := s.definition(in, e)
		if err != nil {
			return err
		}
		element := clamp.Element{
			ID: id, Definition: cmp.Or(definition.PrimedAs, definition.ID), Description: e.Description,
			ParticipantType: e.ParticipantType, ParticipantID: e.Participant,
			State: clamp.State(e.Progress.String()), OrderedState: clamp.State(in.Progress.To),
		}
		if in.Progress == starting {
			element.Fragment = definition.PolicySet.Fragment()
		}
		i := slices.IndexFunc(m.Assignments, func(a clamp.Assignment) bool { return a.ParticipantID == e.Participant })
		if i < 0 {
			i = len(m.Assignments)
			m.Assignments = append(m.Assignments, clamp.Assignment{ParticipantID: e.Participant})
		}
		m.Assignments[i].Elements = append(m.Assignments[i].Elements, element)
	}
	return s.tx.Send(m)
}

// applyAck returns how many of the ack's elements the instance does not have. Java participants do not say
// which message they answer, and are taken to answer the present order.
func (in *Instance) applyAck(m clamp.Message) (unknown int) {
	late := m.ResponseTo != "" && !slices.Contains(in.Messages, m.ResponseTo)
	for id, result := range m.Results {
		e := in.Elements[id]
		if e == nil {
			unknown++
			continue
		}
		r := report{progress: ParseProgress(result.State), late: late}
		if result.Failed() {
			r.failure = cmp.Or(result.Text, m.Text, "the participant gave no reason")
		}
		in.apply(e, r)
	}
	return unknown
}

// primingMessages returns those with the templates' element definitions. An element without a
// participantType is for nobody, and so are the shared ones until a template copies them.
func primingMessages(templates tosca.Catalog, replace bool) (messages []clamp.Message) {
	var definitions []clamp.Definition
	var types []clamp.ID
	listed := map[clamp.ID]bool{}
	for _, t := range templates {
		for _, n := range t.Nodes {
			if t.ID == tosca.SharedID || n.ParticipantType.IsZero() || listed[n.PrimedAs] {
				continue
			}
			listed[n.PrimedAs] = true
			properties, _ := n.Properties.MarshalJSON() // it never fails
			definitions = append(definitions, clamp.Definition{ID: n.PrimedAs, Node: clamp.NodeTemplate{
				Name: n.PrimedAs.Name, Version: n.PrimedAs.Version, Type: n.Type, TypeVersion: n.TypeVersion,
				Description: n.Description, Properties: properties,
			}})
			types = append(types, n.ParticipantType)
		}
	}
	for i, portion := range clamp.SplitDefinitions(definitions, func(i int) clamp.ID { return types[i] }) {
		m := clamp.NewMessage(clamp.ParticipantUpdate)
		m.Definitions = portion
		m.Replace = replace && i == 0
		messages = append(messages, m)
	}
	return messages
}
