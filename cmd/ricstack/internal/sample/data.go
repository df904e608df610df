package sample

import (
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/reach"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/ics"
)

const coordinator, router = "ics", "message-router"

// The jobs deliver to topics of the message router, where their data can be read. The last has no producer.
func (f filler) jobs() error {
	topic := func(name string) string { return f.urls[router] + "/events/" + name }
	if err := f.putIfMissing(coordinator, "/data-producer/v1/info-types/WeatherForecast_1.0.0", file("info-weather.json")); err != nil {
		return err
	}
	for id, order := range map[string]ics.Order{
		"critical-alarms": {TypeID: "STD_Fault_Messages", Owner: "slice-assurance", ResultURI: topic("critical-alarms"), Definition: []byte(`{"filter": "CRITICAL"}`)},
		"cell1-reports":   {TypeID: "VES_Measurements", Owner: "load-balancer", ResultURI: topic("cell1-reports"), Definition: []byte(`{"filter": "\"Cell1\""}`)},
		"prb-usage": {TypeID: "PmData", Owner: "energy-saver", Definition: []byte(`{"deliveryInfo": {"topic": "prb-usage"},
			"filter": {"measTypeSpecs": [{"measuredObjClass": "NRCellDU", "measTypes": ["RRU.PrbUsedDl", "RRU.PrbAvailDl"]}]}}`)},
		"rain-forecast": {TypeID: "WeatherForecast_1.0.0", Owner: "energy-saver", ResultURI: topic("rain-forecast"), Definition: []byte(`{
			"area": {"latitude": 52.53, "longitude": 13.42, "radius_km": 10}, "quantities": ["rain", "wind"], "horizon_hours": 12}`)},
	} {
		body, err := json.Marshal(order)
		if err != nil {
			return err
		}
		if err := f.putIfMissing(coordinator, "/data-consumer/v1/info-jobs/"+id, body); err != nil {
			return err
		}
	}
	return nil
}

func (f filler) catalogue() error {
	return each([][4]string{
		{"energy-saver", "2.1.0", "Energy saver", "Switches off carriers at night. A sample: only its policies and jobs exist."},
		{"load-balancer", "1.4.2", "Load balancer", "Steers UEs away from busy cells. A sample: only its policies and jobs exist."},
		{"slice-assurance", "0.9.0", "Slice assurance", "Keeps each slice at its QoS targets. A sample: only its policies and jobs exist."},
		{"sleeping-cell-rapp", "1.0.0", "Sleeping cell detector", "Finds cells that have stopped serving, and moves emergency UEs off them."},
	}, func(e [4]string) error {
		return f.putIfMissing("rapp-catalogue", "/services/"+e[0], fmt.Appendf(nil, `{"version": %q, "display_name": %q, "description": %q}`, e[1], e[2], e[3]))
	})
}

// ran starts all cells but one. They report slowly, since the stack may be left running for days.
func (f filler) ran() error {
	const sim, idle = "a1-pe-sim", "Cell7"
	type cell struct {
		ID           string
		CurrentState struct{ Value string }
	}
	body, err := reach.Get[struct{ Cells []cell }](f.ctx, f.Client, sim, "/v1/ran/cells")
	if err != nil {
		return err
	}
	return each(body.Cells, func(c cell) error {
		if c.CurrentState.Value != "INACTIVE" || c.ID == idle {
			return nil
		}
		return f.call(sim, http.MethodPost, "/v1/ran/cells/"+httpcall.Segment(c.ID)+"/start?reportingMethod=VES&interval=5", nil)
	})
}
