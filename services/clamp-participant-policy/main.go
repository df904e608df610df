// The policy participant creates and deploys the policies of a control loop's policy elements.
package main

import (
	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/clamp/clamphttp"
	"github.com/ricstack/ricstack/pkg/clamp/participant"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/services/clamp-participant-policy/internal/api"
	"github.com/ricstack/ricstack/services/clamp-participant-policy/internal/policies"
)

type config struct {
	Participant participant.Settings
	Auth        clamphttp.Auth
}

var service = daemon.Service[config]{
	Name: "clamp-participant-policy", Port: 6973, OpenAPI: openapi.CLAMPParticipantPolicy, Setup: setup,
	Summary: "The policy participant creates and deploys control loops' policies through the Policy API and the PAP.",
}

func main() { daemon.Main(service) }

func setup(d *daemon.Daemon, cfg config) error {
	handler := policies.New(d.Calls, d.Log)
	d.Defer("connections", handler.Close)
	p, err := participant.Attach(d, cfg.Participant, participant.Options{
		ID:      clamp.ID{Name: "org.onap.PM_Policy", Version: "1.0.0"},
		Type:    clamp.ID{Name: "org.onap.policy.controlloop.PolicyControlLoopParticipant", Version: "2.3.1"},
		Handler: handler, Configure: handler.Configure,
	})
	if err != nil {
		return err
	}
	api.Register(d.HTTP, cfg.Auth, p)
	return nil
}
