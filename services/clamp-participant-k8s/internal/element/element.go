// Package element turns the steps of a loop's Kubernetes element into installs and uninstalls.
package element

import (
	"context"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/clamp/participant"
	"github.com/ricstack/ricstack/services/clamp-participant-k8s/internal/charts"
)

// A Handler implements participant.Handler.
type Handler struct {
	Charts *charts.Service
}

// Change installs an element's chart on the way to PASSIVE, and uninstalls it on the way back.
func (h Handler) Change(ctx context.Context, e *participant.Element) error {
	var properties struct {
		Chart charts.Info `json:"chart"`
	}
	err := e.Decode(&properties)
	owner := "element " + e.Loop.String() + " " + e.ID
	timeout := e.Timeout(charts.DefaultTimeout)
	switch {
	case e.From == clamp.Uninitialised && err != nil:
		return err
	case e.From == clamp.Uninitialised:
		return h.Charts.InstallFor(ctx, owner, properties.Chart, timeout)
	case e.To == clamp.Uninitialised && err == nil: // with bad properties, nothing was installed
		return h.Charts.UninstallFor(ctx, owner, properties.Chart, timeout)
	}
	return nil
}
