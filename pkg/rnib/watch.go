package rnib

import (
	"context"
	"slices"
	"strings"

	"github.com/ricstack/ricstack/pkg/sdl"
)

// A Change is something that happened to a node. Its event is the node's name, "_" and the change.
type Change string

// The changes. One write may make one of the first three and one of the last three.
const (
	Added   Change = "ADDED"
	Updated Change = "UPDATED"
	Deleted Change = "DELETED"

	Connected    Change = "CONNECTED"
	Disconnected Change = "DISCONNECTED" // also any other status that ends a connection
	UnderReset   Change = "UNDER_RESET"
)

const (
	recordChannel = "RAN_MANIPULATION"
	statusChannel = "RAN_CONNECTION_STATUS_CHANGE"
)

// Watch calls handle for each change to any node, until the subscription is closed. What
// [sdl.Namespace.Subscribe] says of handlers holds here too. Events that are none of the known
// changes are passed on whole, as a Change without a name.
func (s *Store) Watch(ctx context.Context, handle func(name string, change Change)) (*sdl.Subscription, error) {
	return s.ns.Subscribe(ctx, func(_ string, events ...string) {
		for _, event := range events {
			handle(parseEvent(event))
		}
	}, recordChannel, statusChannel)
}

func parseEvent(event string) (name string, _ Change) {
	for _, c := range []Change{Added, Updated, Deleted, Connected, Disconnected, UnderReset} {
		if name, ok := strings.CutSuffix(event, "_"+string(c)); ok {
			return name, c
		}
	}
	return "", Change(event)
}

// announcing attaches the events for replacing old with node; either may be nil.
func announcing(ns sdl.Namespace, name string, old, node *NodebInfo) sdl.Namespace {
	record := Updated
	if old == nil {
		record = Added
	} else if node == nil {
		record = Deleted
	}
	ns = ns.Publishing(recordChannel, name+"_"+string(record))

	var status Change
	switch was, is := old.GetConnectionStatus(), node.GetConnectionStatus(); {
	case was == is:
		return ns
	case is == Status_CONNECTED:
		status = Connected
	case is == Status_UNDER_RESET:
		status = UnderReset
	case slices.Contains([]Status{Status_CONNECTED, Status_UNDER_RESET}, was):
		status = Disconnected
	default:
		return ns
	}
	return ns.Publishing(statusChannel, name+"_"+string(status))
}
