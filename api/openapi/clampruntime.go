package openapi

import _ "embed" // for the document

// CLAMPRuntime is the document of clamp-runtime.
//
//go:embed clamp-runtime.yaml
var CLAMPRuntime string
