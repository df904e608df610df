package api

import (
	"cmp"
	"maps"
	"slices"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/services/clamp-runtime/internal/loops"
)

// toLoop returns an instance as Istanbul's API shows it.
func toLoop(in *loops.Instance) clamp.Loop {
	ordered := clamp.State(in.Progress.To)
	loop := clamp.Loop{
		Name: in.ID.Name, Version: in.ID.Version, Definition: in.Definition, Description: in.Description,
		State: clamp.State(in.Progress.String()), OrderedState: ordered, Primed: in.Answered, ErrorDetails: in.Failure,
		Elements: map[string]clamp.Element{},
	}
	for id, e := range in.Elements {
		loop.Elements[id] = clamp.Element{
			ID: id, Definition: e.Definition, Description: e.Description, ParticipantType: e.ParticipantType, ParticipantID: e.Participant,
			State: clamp.State(in.ShownProgress(e).String()), OrderedState: ordered, ErrorDetails: e.Failure,
		}
	}
	return loop
}

// toSpec takes from a client's instance what a client may set, which is not its states.
func toSpec(loop clamp.Loop) loops.Spec {
	spec := loops.Spec{ID: loop.ID(), Definition: loop.Definition, Description: loop.Description}
	for _, key := range slices.Sorted(maps.Keys(loop.Elements)) {
		e := loop.Elements[key]
		spec.Elements = append(spec.Elements, loops.ElementSpec{
			ID: cmp.Or(e.ID, key), Definition: e.Definition, Description: e.Description, ParticipantType: e.ParticipantType, Participant: e.ParticipantID,
		})
	}
	return spec
}

func toParticipant(p *loops.Participant) clamp.Participant {
	return clamp.Participant{Name: p.ID.Name, Version: p.ID.Version, Definition: p.ID, Type: p.Type, State: p.State, Health: p.Health}
}

// convertAll never returns nil, which would be written as null.
func convertAll[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}
