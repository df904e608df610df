// Package deadletter keeps on a Kafka topic what a daemon has given up for good, so that an operator can
// list it with GET /dead-letters and have it tried again with POST /dead-letters/replay. It has what all
// such topics and routes share, and in [Topic] the whole of it for the messages of information jobs.
package deadletter

import (
	"cmp"
	"context"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/kafka"
)

// A Place is where a record is in Kafka.
type Place struct {
	Topic     string `json:"topic"`
	Partition int32  `json:"partition"`
	Offset    int64  `json:"offset"`
} // @name Place

// PlaceOf returns the place of a record that was read.
func PlaceOf(r kafka.Record) Place { return Place{r.Topic, r.Partition, r.Offset} }

// An Outcome is the answer to a replay.
type Outcome struct {
	// Replayed is the number of dead letters that will be tried again.
	Replayed int `json:"replayed"`
	// Expired is the number of those whose record Kafka no longer has.
	Expired int `json:"expired"`
	// Hopeless is the number of those that no other attempt could help.
	Hopeless int `json:"hopeless"`
} // @name Replay

// A Selection is the dead letters that a request's query asks for.
type Selection struct{ query url.Values }

// Select reads the query. It refuses any parameter but the given ones, since passing over a misspelt one
// would replay everything.
func Select(c *gin.Context, parameters ...string) (Selection, error) {
	query, err := httpapi.Query(c)
	if err != nil {
		return Selection{}, err
	}
	for name := range query {
		if !slices.Contains(parameters, name) {
			last := len(parameters) - 1
			return Selection{}, httpapi.Errorf(http.StatusBadRequest, "unknown parameter %q; there are %s and %s",
				name, strings.Join(parameters[:last], ", "), parameters[last])
		}
	}
	return Selection{query}, nil
}

// Matches reports whether the query leaves a parameter open, or gives this value for it.
func (s Selection) Matches(parameter, value string) bool {
	return !s.query.Has(parameter) || slices.Contains(s.query[parameter], value)
}

// An Entry is what one record of a dead-letter topic says about its subject, such as a file or a message.
type Entry[T any] struct {
	// Subject is empty for a record that is to be passed over.
	Subject string
	Time    time.Time
	// Closed means that the subject's earlier entries no longer count.
	Closed bool
	Value  T
}

// Latest reads a topic through, and returns the value of each open subject's latest entry, newest first.
func Latest[T any](ctx context.Context, client *kafka.Client, topic string, read func(kafka.Record) Entry[T]) ([]T, error) {
	type numbered struct {
		Entry[T]
		number int
	}
	latest := map[string]numbered{}
	number := 0
	err := client.Scan(ctx, topic, nil, func(r kafka.Record) bool {
		number++
		switch entry := read(r); {
		case entry.Subject == "":
		case entry.Closed:
			delete(latest, entry.Subject)
		case !entry.Time.Before(latest[entry.Subject].Time):
			latest[entry.Subject] = numbered{entry, number}
		}
		return true
	})
	if err != nil {
		return nil, err
	}
	newestFirst := slices.SortedFunc(maps.Values(latest), func(a, b numbered) int {
		return cmp.Or(b.Time.Compare(a.Time), cmp.Compare(b.number, a.number))
	})
	values := make([]T, len(newestFirst))
	for i, entry := range newestFirst {
		values[i] = entry.Value
	}
	return values, nil
}

// Fetch passes the records at those of the places that are in a topic to visit, in each partition's order,
// until that returns false. Those that have expired are left out.
func Fetch(ctx context.Context, client *kafka.Client, topic string, places []Place, visit func(kafka.Record) bool) error {
	wanted := map[Place]bool{}
	from := map[int32]int64{}
	for _, p := range places {
		if p.Topic != topic {
			continue
		}
		wanted[p] = true
		if first, seen := from[p.Partition]; !seen || p.Offset < first {
			from[p.Partition] = p.Offset
		}
	}
	if len(wanted) == 0 {
		return nil
	}
	return client.Scan(ctx, topic, from, func(r kafka.Record) bool {
		if !wanted[PlaceOf(r)] {
			return true
		}
		delete(wanted, PlaceOf(r))
		return visit(r) && len(wanted) > 0
	})
}
