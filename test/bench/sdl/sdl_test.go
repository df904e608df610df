// Package sdl measures our SDL client beside the plain go-redis calls that the original's client makes.
package sdl

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/sdl"
)

const (
	keyCount = 1000
	// A round is this many turns for each client. Short turns give both the same noise.
	turns    = 20
	turnTime = 25 * time.Millisecond
)

type call func(ctx context.Context, key string) error

// BenchmarkCalls needs Redis. Each iteration is one round, and the figures are medians over all turns.
func BenchmarkCalls(b *testing.B) {
	b.Setenv("RICSTACK_TEST_REAL", "1")
	server := realtest.Redis(b, "--appendonly", "no")
	plain := redis.NewClient(&redis.Options{Addr: child.Loopback(server.Port), Protocol: 2})
	defer plain.Close()
	client, err := sdl.Open(sdl.Settings{Host: "127.0.0.1", Port: strconv.Itoa(server.Port)}, "")
	if err != nil {
		b.Fatal(err)
	}
	defer client.Close()
	ns, value := client.Namespace("bench"), make([]byte, 100)
	keys := make([]string, keyCount)
	for i := range keys {
		keys[i] = strconv.Itoa(i)
		if err := ns.Set(b.Context(), keys[i], value); err != nil {
			b.Fatal(err)
		}
	}

	for _, c := range []struct {
		name         string
		ours, theirs call
	}{{
		"Set",
		func(ctx context.Context, key string) error { return ns.Set(ctx, key, value) },
		func(ctx context.Context, key string) error { return plain.MSet(ctx, "{bench},"+key, value).Err() },
	}, {
		"Get",
		func(ctx context.Context, key string) error {
			values, err := ns.Get(ctx, key)
			if err == nil && len(values[key]) != len(value) {
				err = fmt.Errorf("the key %s holds %q", key, values[key])
			}
			return err
		},
		func(ctx context.Context, key string) error { return plain.MGet(ctx, "{bench},"+key).Err() },
	}} {
		for _, goroutines := range []int{1, 32} {
			b.Run(fmt.Sprintf("%s/goroutines=%d", c.name, goroutines), func(b *testing.B) {
				var ours, theirs, ratios []float64
				for b.Loop() {
					for range turns {
						o, t := rate(b, goroutines, keys, c.ours), rate(b, goroutines, keys, c.theirs)
						ours, theirs, ratios = append(ours, o), append(theirs, t), append(ratios, o/t)
					}
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(median(ours), "sdl-calls/s")
				b.ReportMetric(median(theirs), "go-redis-calls/s")
				b.ReportMetric(median(ratios), "ratio")
			})
		}
	}
}

// rate returns the calls a second of one turn.
func rate(b *testing.B, goroutines int, keys []string, do call) float64 {
	var calls atomic.Int64
	var wg sync.WaitGroup
	began := time.Now()
	for range goroutines {
		wg.Go(func() {
			for time.Since(began) < turnTime {
				if err := do(context.Background(), keys[calls.Add(1)%keyCount]); err != nil {
					b.Error(err)
					return
				}
			}
		})
	}
	wg.Wait()
	return float64(calls.Load()) / time.Since(began).Seconds()
}

func median(samples []float64) float64 { return slices.Sorted(slices.Values(samples))[len(samples)/2] }
