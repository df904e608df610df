package openapi

import _ "embed" // for the document

// CLAMPParticipantPolicy is the document of clamp-participant-policy.
//
//go:embed clamp-participant-policy.yaml
var CLAMPParticipantPolicy string
