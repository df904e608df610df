package openapi

import _ "embed" // for the document

// PMCollector is the document of pm-collector.
//
//go:embed pm-collector.yaml
var PMCollector string
