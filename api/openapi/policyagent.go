package openapi

import _ "embed" // for the document

// PolicyAgent is the document of policy-agent.
//
//go:embed policy-agent.yaml
var PolicyAgent string
