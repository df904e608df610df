package openapi

import _ "embed" // for the document

// VESCollector is the document of ves-collector.
//
//go:embed ves-collector.yaml
var VESCollector string
