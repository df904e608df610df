package openapi

import _ "embed" // for the document

// E2Sim is the document of e2-sim.
//
//go:embed e2-sim.yaml
var E2Sim string
