// The rApp catalogue is where rApps register themselves, for others to find.
package main

import (
	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/pkg/sqldb/sqldbd"
	"github.com/ricstack/ricstack/services/rapp-catalogue/internal/api"
	"github.com/ricstack/ricstack/services/rapp-catalogue/internal/store"
)

type config struct {
	Database sqldb.Settings
}

var service = daemon.Service[config]{
	Name: "rapp-catalogue", Port: 8680, OpenAPI: openapi.RAppCatalogue, Setup: setup,
	Summary: "The rApp catalogue keeps the name, version and description of each rApp that registers.",
}

func main() { daemon.Main(service) }

func setup(d *daemon.Daemon, cfg config) error {
	db, err := sqldbd.Open(d, cfg.Database, store.Schema)
	if err != nil {
		return err
	}
	api.Register(d.HTTP, store.New(db))
	return nil
}
