// Package descriptors reads xApp descriptors into the form that the registry works with.
package descriptors

import (
	"fmt"

	"github.com/ricstack/ricstack/pkg/xapp/descriptor"
	"github.com/ricstack/ricstack/services/xapp-manager/internal/registry"
)

// Parse also refuses a descriptor that would draw the platform's messages to the xApp.
func Parse(text []byte) (*registry.Descriptor, error) {
	d, err := descriptor.Parse(text)
	if err != nil {
		return nil, err
	}
	receives, _, err := d.Types()
	if err != nil {
		return nil, err
	}
	parsed := &registry.Descriptor{
		JSON: d.JSON, Controls: d.Controls, Version: d.Version, Namespace: d.Namespace, RoutePort: d.RoutePort,
		Receives: d.Receives, Sends: d.Sends, Policies: d.Policies,
	}
	for _, t := range receives {
		if owner := registry.MessageType(t).Owner(); owner != "" {
			return nil, fmt.Errorf("rxMessages: type %v is for %s, and an xApp may not receive it", t, owner)
		}
		parsed.ReceivedTypes = append(parsed.ReceivedTypes, registry.MessageType(t))
	}
	return parsed, nil
}
