package openapi

import _ "embed" // for the document

// XAppManager is the document of xapp-manager.
//
//go:embed xapp-manager.yaml
var XAppManager string
