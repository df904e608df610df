package openapi

import _ "embed" // for the document

// DMaaPMediatorProducer is the document of dmaap-mediator-producer.
//
//go:embed dmaap-mediator-producer.yaml
var DMaaPMediatorProducer string
