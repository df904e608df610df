package topics

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/ricstack/ricstack/pkg/deadletter"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/services/pm-collector/internal/collect"
)

// DeadLetters returns the latest letter of each file that keep accepts, newest first.
func (b *Bus) DeadLetters(ctx context.Context, keep func(collect.DeadLetter) bool) ([]collect.DeadLetter, error) {
	return deadletter.Latest(ctx, b.client, b.names.DeadLetters, func(r kafka.Record) (entry deadletter.Entry[collect.DeadLetter]) {
		var letter collect.DeadLetter
		if json.Unmarshal(r.Value, &letter) != nil || letter.Reason == "" || !keep(letter) {
			return entry
		}
		entry = deadletter.Entry[collect.DeadLetter]{Subject: letter.Name, Time: letter.Time, Value: letter}
		if letter.Name == "" { // the event could not be read
			entry.Subject = fmt.Sprint(letter.Event)
		}
		return entry
	})
}

// Replay publishes the letters' events once more on their own topics, and returns the number of
// letters whose event Kafka still had. Files of the same event that are done count as duplicates.
func (b *Bus) Replay(ctx context.Context, letters []collect.DeadLetter) (replayed int, _ error) {
	lettersAt := map[deadletter.Place]int{}
	for _, l := range letters {
		lettersAt[deadletter.Place(l.Event)]++
	}
	for _, topic := range []string{b.names.FileReady, b.names.Collected} {
		var events []kafka.Record
		err := deadletter.Fetch(ctx, b.client, topic, slices.Collect(maps.Keys(lettersAt)), func(r kafka.Record) bool {
			events = append(events, r)
			replayed += lettersAt[deadletter.PlaceOf(r)]
			return true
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
