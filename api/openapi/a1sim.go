package openapi

import _ "embed" // for the document

// A1Sim is the document of a1-sim.
//
//go:embed a1-sim.yaml
var A1Sim string
