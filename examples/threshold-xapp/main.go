// threshold-xapp is a small xApp in O-RAN SC's style. It follows the A1 policies of type 20008, each
// of which sets a threshold, and shows those in force at GET /thresholds.
package main

import (
	"context"
	_ "embed"
	"fmt"
	"net/http"

	"github.com/ricstack/ricstack/pkg/xapp"
)

//go:embed config-file.json
var configFile string

var spec = xapp.Spec{
	Name: "threshold-xapp", Summary: "An example xApp for policies of type 20008.",
	Port: 8091, Descriptor: configFile, Setup: setup,
}

func main() { xapp.Main(spec) }

type (
	policy   struct{ Threshold int64 }
	controls struct{ Minimum int64 }
)

// Callbacks run one at a time, so they share their variables without a lock.
func setup(app *xapp.App) error {
	var minimum int64
	thresholds := map[string]int64{}

	xapp.OnControls(app, func(_ context.Context, c controls) error {
		minimum = c.Minimum
		return nil
	})
	xapp.HandlePolicies(app, 20008, func(_ context.Context, p xapp.Policy[policy]) error {
		app.Log.Infof("%s %s %s", p.Operation, p.ID, p.JSON)
		delete(thresholds, p.ID)
		switch {
		case p.Deleted():
		case p.Value.Threshold < minimum:
			return fmt.Errorf("the threshold is below %d", minimum) // the mediator is told ERROR
		default:
			thresholds[p.ID] = p.Value.Threshold
		}
		return nil
	})
	app.Route("GET /thresholds", func(*http.Request) (any, error) { return thresholds, nil })
	return nil
}
