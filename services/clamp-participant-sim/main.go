// The simulated participant obeys every order at once, and lets a test set what it reports.
package main

import (
	"context"

	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/clamp/clamphttp"
	"github.com/ricstack/ricstack/pkg/clamp/participant"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/services/clamp-participant-sim/internal/api"
)

type config struct {
	Participant participant.Settings
	Auth        clamphttp.Auth
}

var service = daemon.Service[config]{
	Name: "clamp-participant-sim", Port: 6974, OpenAPI: openapi.CLAMPParticipantSim, Setup: setup,
	Summary: "The simulated participant obeys every order at once, and lets a test set what it reports.",
}

func main() { daemon.Main(service) }

func setup(d *daemon.Daemon, cfg config) error {
	id := clamp.ID{Name: "org.onap.PM_CDS_Blueprint", Version: "1.0.0"}
	obey := participant.HandlerFunc(func(context.Context, *participant.Element) error { return nil })
	p, err := participant.Attach(d, cfg.Participant, participant.Options{ID: id, Type: id, Handler: obey})
	if err != nil {
		return err
	}
	api.Register(d.HTTP, cfg.Auth, p)
	return nil
}
