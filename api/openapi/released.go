package openapi

import _ "embed" // for the documents

// These documents were released under names of their own. A new daemon needs none, and calls [Document].
var (
	//go:embed a1-mediator.yaml
	A1Mediator string
	//go:embed a1-pe-sim.yaml
	A1PESim string
	//go:embed a1-sim.yaml
	A1Sim string
	//go:embed admission-xapp.yaml
	AdmissionXApp string
	//go:embed clamp-participant-http.yaml
	CLAMPParticipantHTTP string
	//go:embed clamp-participant-k8s.yaml
	CLAMPParticipantK8s string
	//go:embed clamp-participant-policy.yaml
	CLAMPParticipantPolicy string
	//go:embed clamp-participant-sim.yaml
	CLAMPParticipantSim string
	//go:embed clamp-runtime.yaml
	CLAMPRuntime string
	//go:embed control-loop.yaml
	ControlLoop string
	//go:embed dmaap-mediator-producer.yaml
	DMaaPMediatorProducer string
	//go:embed e2-sim.yaml
	E2Sim string
	//go:embed gateway.yaml
	Gateway string
	//go:embed ics.yaml
	ICS string
	//go:embed message-router.yaml
	MessageRouter string
	//go:embed pm-collector.yaml
	PMCollector string
	//go:embed pm-producer.yaml
	PMProducer string
	//go:embed policy-agent.yaml
	PolicyAgent string
	//go:embed rapp-catalogue.yaml
	RAppCatalogue string
	//go:embed ves-collector.yaml
	VESCollector string
	//go:embed xapp-manager.yaml
	XAppManager string
)
