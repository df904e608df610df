// Package callbacks tells services that a RIC is available. It presents the agent's stored callbacks to a
// [callback.Relay], which posts them until they are taken.
package callbacks

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/ricstack/ricstack/pkg/callback"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
	"github.com/ricstack/ricstack/services/policy-agent/internal/store"
)

// Pending is a [callback.Store] whose targets are services.
type Pending struct{ Store *store.Store }

func (p Pending) Targets(ctx context.Context) ([]string, error) {
	return p.Store.ServicesWithCallbacks(ctx)
}

func (p Pending) Oldest(ctx context.Context, service string) (callback.Notification, bool, error) {
	c, found, err := p.Store.OldestCallback(ctx, service)
	if !found {
		return callback.Notification{}, false, err
	}
	event := map[string]string{"ric_id": c.RIC, "event_type": string(agent.Available)}
	if c.CamelCase {
		event["ricId"] = c.RIC
		event["eventType"] = string(agent.Available)
	}
	body, _ := jsondoc.Encode(event) // strings always encode
	return callback.Notification{ID: fmt.Sprintf("%d/%s", c.Created, c.RIC), URL: c.URL, Body: body}, true, nil
}

func (p Pending) Remove(ctx context.Context, service, id string) error {
	digits, ric, _ := strings.Cut(id, "/")
	created, err := strconv.ParseInt(digits, 10, 64)
	if err != nil {
		return fmt.Errorf("callback id %q: %w", id, err)
	}
	return p.Store.RemoveCallback(ctx, service, ric, created)
}
