package openapi

import _ "embed" // for the document

// ICS is the document of ics.
//
//go:embed ics.yaml
var ICS string
