package sdl

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

// eventSeparator joins the events that one write publishes on one channel.
const eventSeparator = "___"

type event struct{ channel, text string }

// A message is the joined events for one channel.
type message struct{ channel, text string }

// Publishing returns the namespace with events attached: each write through the result also
// publishes them, in the same atomic step. A conditional write publishes only if it took effect, and
// a removal only if a key went away. Locks publish nothing. Calls add up, for several channels:
//
//	ns.Publishing("cells", "added").Publishing("audit", "cell 7").Set(ctx, "cell.7", value)
func (n Namespace) Publishing(channel string, events ...string) Namespace {
	n.events = slices.Clip(n.events)
	for _, text := range events {
		n.events = append(n.events, event{channel, text})
	}
	return n
}

// Publish sends events without changing anything.
func (n Namespace) Publish(ctx context.Context, channel string, events ...string) error {
	return n.Publishing(channel, events...).Apply(ctx, new(Batch))
}

func joinEvents(events []event) ([]message, error) {
	var messages []message
	for _, e := range events {
		if strings.Contains(e.text, eventSeparator) {
			return nil, fmt.Errorf("%w: %q contains %s, which separates events", ErrBadEvent, e.text, eventSeparator)
		}
		i := slices.IndexFunc(messages, func(m message) bool { return m.channel == e.channel })
		if i < 0 {
			messages = append(messages, message(e))
			continue
		}
		parts := splitEvents(messages[i].text)
		if last := parts[len(parts)-1]; strings.HasSuffix(last, "_") {
			return nil, fmt.Errorf("%w: %q ends in _, which would run into the separator before the next event", ErrBadEvent, last)
		}
		messages[i].text += eventSeparator + e.text
	}
	return messages, nil
}

func splitEvents(text string) []string { return strings.Split(text, eventSeparator) }
