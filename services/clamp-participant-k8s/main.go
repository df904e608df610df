// The Kubernetes participant installs the Helm charts of a control loop's elements, and also those
// that are onboarded through its own API.
package main

import (
	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/clamp/clamphttp"
	"github.com/ricstack/ricstack/pkg/clamp/participant"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/clamp-participant-k8s/internal/api"
	"github.com/ricstack/ricstack/services/clamp-participant-k8s/internal/charts"
	"github.com/ricstack/ricstack/services/clamp-participant-k8s/internal/element"
	"github.com/ricstack/ricstack/services/clamp-participant-k8s/internal/helm"
	"github.com/ricstack/ricstack/services/clamp-participant-k8s/internal/store"
)

type config struct {
	Participant participant.Settings
	Helm        helm.Settings
	Auth        clamphttp.Auth
}

var service = daemon.Service[config]{
	Name: "clamp-participant-k8s", Port: 6972, OpenAPI: openapi.CLAMPParticipantK8s, Setup: setup,
	Summary: "The Kubernetes participant installs Helm charts, for control loops and on request.",
	Config:  config{Helm: helm.Settings{Driver: "secret"}},
}

func main() { daemon.Main(service) }

func setup(d *daemon.Daemon, cfg config) error {
	db, err := sqldb.Open(cfg.Participant.Database, d.DataDir, store.Schema)
	if err != nil {
		return err
	}
	d.Use("chart store", db)
	d.Prepare("chart store", db.Migrate)
	repositories := helm.NewRepositories(d.Calls)
	d.Defer("repositories", repositories.Close)
	s := &charts.Service{Store: store.New(db), Cluster: helm.NewCluster(cfg.Helm, d.Log), Repositories: repositories}
	api.Register(d.HTTP, cfg.Auth, s)
	_, err = participant.Attach(d, cfg.Participant, participant.Options{
		ID:      clamp.ID{Name: "K8sParticipant0", Version: "1.0.0"},
		Type:    clamp.ID{Name: "org.onap.k8s.controlloop.K8SControlLoopParticipant", Version: "2.3.4"},
		Handler: element.Handler{Charts: s},
	})
	return err
}
