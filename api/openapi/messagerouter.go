package openapi

import _ "embed" // for the document

// MessageRouter is the document of message-router.
//
//go:embed message-router.yaml
var MessageRouter string
