package openapi

import _ "embed" // for the document

// Gateway is the document of gateway.
//
//go:embed gateway.yaml
var Gateway string
