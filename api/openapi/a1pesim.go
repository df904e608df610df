package openapi

import _ "embed" // for the document

// A1PESim is the document of a1-pe-sim.
//
//go:embed a1-pe-sim.yaml
var A1PESim string
