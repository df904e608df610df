// The HTTP participant makes the REST requests of a control loop's HTTP elements.
package main

import (
	"context"

	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/clamp/clamphttp"
	"github.com/ricstack/ricstack/pkg/clamp/participant"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/services/clamp-participant-http/internal/api"
	"github.com/ricstack/ricstack/services/clamp-participant-http/internal/requests"
)

type config struct {
	Participant participant.Settings
	Auth        clamphttp.Auth
}

var service = daemon.Service[config]{
	Name: "clamp-participant-http", Port: 6971, OpenAPI: openapi.CLAMPParticipantHTTP, Setup: setup,
	Summary: "The HTTP participant makes the REST requests of control loops' HTTP elements.",
}

func main() { daemon.Main(service) }

func setup(d *daemon.Daemon, cfg config) error {
	client := d.Calls.New(0).WithoutRedirects() // each element has its own time limit
	d.Defer("connections", func(context.Context) error { client.Close(); return nil })
	p, err := participant.Attach(d, cfg.Participant, participant.Options{
		ID:      clamp.ID{Name: "HttpParticipant0", Version: "1.0.0"},
		Type:    clamp.ID{Name: "org.onap.k8s.controlloop.HttpControlLoopParticipant", Version: "2.3.4"},
		Handler: requests.Handler{Client: client},
	})
	if err != nil {
		return err
	}
	api.Register(d.HTTP, cfg.Auth, p)
	return nil
}
