package openapi

import _ "embed" // for the document

// ControlLoop is the document of control-loop.
//
//go:embed control-loop.yaml
var ControlLoop string
