// Package openapi holds each daemon's OpenAPI document, as YAML. "make openapi" generates the files
// from the annotations on the handlers.
package openapi

import _ "embed" // for the documents

// One variable for each daemon, so that the linker leaves the others out of its binary.
var (
	//go:embed a1-mediator.yaml
	A1Mediator string
	//go:embed policy-agent.yaml
	PolicyAgent string
)
