package topics

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/services/pm-collector/internal/collect"
)

// DeadLetters returns the latest letter of each file that keep accepts, newest first.
func (b *Bus) DeadLetters(ctx context.Context, keep func(collect.DeadLetter) bool) ([]collect.DeadLetter, error) {
	latest := map[string]collect.DeadLetter{}
	err := b.client.Scan(ctx, b.names.DeadLetters, nil, func(r kafka.Record) bool {
		var l collect.DeadLetter
		if json.Unmarshal(r.Value, &l) == nil && l.Reason != "" && keep(l) {
			key := l.Name
			if key == "" {
				key = fmt.Sprint(l.Event)
			}
			if !l.Time.Before(latest[key].Time) {
				latest[key] = l
			}
		}
		return true
	})
	return slices.SortedFunc(maps.Values(latest), func(a, b collect.DeadLetter) int { return b.Time.Compare(a.Time) }), err
}

// Replay publishes the letters' events once more on their own topics, and returns the number of
// letters whose event Kafka still had. Files of the same event that are done count as duplicates.
func (b *Bus) Replay(ctx context.Context, letters []collect.DeadLetter) (replayed int, _ error) {
	for _, topic := range []string{b.names.FileReady, b.names.Collected} {
		wanted, from := map[collect.Place]int{}, map[int32]int64{}
		for _, l := range letters {
			if at := l.Event; at.Topic == topic {
				if first, seen := from[at.Partition]; !seen || at.Offset < first {
					from[at.Partition] = at.Offset
				}
				wanted[at]++
			}
		}
		if len(wanted) == 0 {
			continue
		}
		var events []kafka.Record
		err := b.client.Scan(ctx, topic, from, func(r kafka.Record) bool {
			if n := wanted[placeOf(r)]; n > 0 {
				events = append(events, r)
				replayed += n
			}
			return len(events) < len(wanted)
		})
		if err == nil && len(events) > 0 {
			err = b.client.Publish(ctx, events...)
		}
		if err != nil {
			return 0, err
		}
	}
	return replayed, nil
}
