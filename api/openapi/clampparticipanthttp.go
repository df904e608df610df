package openapi

import _ "embed" // for the document

// CLAMPParticipantHTTP is the document of clamp-participant-http.
//
//go:embed clamp-participant-http.yaml
var CLAMPParticipantHTTP string
