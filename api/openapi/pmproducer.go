package openapi

import _ "embed" // for the document

// PMProducer is the document of pm-producer.
//
//go:embed pm-producer.yaml
var PMProducer string
