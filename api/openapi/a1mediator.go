package openapi

import _ "embed" // for the document

// A1Mediator is the document of a1-mediator.
//
//go:embed a1-mediator.yaml
var A1Mediator string
