package openapi

import _ "embed" // for the document

// AdmissionXApp is the document of admission-xapp.
//
//go:embed admission-xapp.yaml
var AdmissionXApp string
