package push

import (
	"bytes"
	"fmt"

	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/services/xapp-manager/internal/registry"
)

// RMRTable returns the registry's table in RMR's types.
func RMRTable(table *registry.Table) *rmr.Table {
	converted := &rmr.Table{Routes: make(map[rmr.Key]rmr.Route, len(table.Routes)), Owners: table.Owners}
	for key, route := range table.Routes {
		converted.Routes[rmr.Key{Type: rmr.Type(key.Type), SubID: key.SubID}] = rmr.Route(route)
	}
	return converted
}

// Check implements registry.Pusher.
func (p *Pusher) Check(table *registry.Table) error {
	text, err := RMRTable(table).Format("")
	if err != nil {
		return err
	}
	for record := range bytes.Lines(text) {
		if len(record) > registry.MaxRecord {
			return fmt.Errorf("the route %.30q would have %d bytes, and RMR takes %d", record, len(record), registry.MaxRecord)
		}
	}
	return nil
}
