package openapi

import _ "embed" // for the document

// CLAMPParticipantK8s is the document of clamp-participant-k8s.
//
//go:embed clamp-participant-k8s.yaml
var CLAMPParticipantK8s string
