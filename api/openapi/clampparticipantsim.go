package openapi

import _ "embed" // for the document

// CLAMPParticipantSim is the document of clamp-participant-sim.
//
//go:embed clamp-participant-sim.yaml
var CLAMPParticipantSim string
