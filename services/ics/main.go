// ICS is the Information Coordination Service: it keeps the jobs with which consumers order data, and
// hands them to the producers that can serve them.
package main

import (
	"time"

	"github.com/ricstack/ricstack/api/openapi"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/pkg/sqldb/sqldbd"
	"github.com/ricstack/ricstack/services/ics/internal/api"
	"github.com/ricstack/ricstack/services/ics/internal/coord"
	"github.com/ricstack/ricstack/services/ics/internal/legacy"
	"github.com/ricstack/ricstack/services/ics/internal/peers"
	"github.com/ricstack/ricstack/services/ics/internal/store"
)

type config struct {
	Coord    coord.Settings
	Peers    peers.Settings
	Database sqldb.Settings
}

var service = daemon.Service[config]{
	Name: "ics", Port: 8083, OpenAPI: openapi.ICS, Setup: setup,
	Summary: "ICS keeps the jobs with which consumers order data, and hands them to the producers that can serve them.",
	Config:  config{Coord: coord.Settings{Interval: 5 * time.Minute}},
}

func main() { daemon.Main(service, legacy.Import.As("import")) }

func setup(d *daemon.Daemon, cfg config) error {
	db, err := sqldbd.Open(d, cfg.Database, store.Schema)
	if err != nil {
		return err
	}
	c := coord.New(coord.Options{
		Settings: cfg.Coord, Store: store.New(db), Locks: db, Log: d.Log, Dropped: d.Drops("ics"),
		Peers: peers.New(d.Calls), Authorize: peers.Authorizer(cfg.Peers, d.Calls, d.Log),
	})
	d.Go("supervision", c.Run)
	api.Register(d.HTTP, c)
	return nil
}
