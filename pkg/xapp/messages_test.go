package xapp_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/pkg/xapp"
	"github.com/ricstack/ricstack/pkg/xapp/xapptest"
)

func TestHandlersByTypeAndTheDefault(t *testing.T) {
	x := start(t, func(app *xapp.App) {
		app.Handle(ping, func(context.Context, *rmr.Message) error { return errors.New("the last handler should win") })
		app.Handle(ping, echo(app))
		app.HandleDefault(func(ctx context.Context, m *rmr.Message) error {
			return app.RMR.Reply(ctx, m, pong, []byte(m.Type.String()))
		})
	})
	send(x, ping, "a")
	wantNext(t, x, pong, "a")
	send(x, other, "b")
	wantNext(t, x, pong, "40002")
	send(x, rmr.TypeHealthCheckRequest, "")
	wantNext(t, x, rmr.TypeHealthCheckResponse, "OK\n")
}

func TestFailuresAreCountedAndTheXAppGoesOn(t *testing.T) {
	x := start(t, func(app *xapp.App) {
		app.Handle(ping, func(ctx context.Context, m *rmr.Message) error {
			switch string(m.Payload) {
			case "panic":
				panic("on purpose")
			case "fail":
				return errors.New("on purpose")
			}
			return echo(app)(ctx, m)
		})
	})
	for range 30 { // more than are logged
		send(x, ping, "fail")
	}
	send(x, ping, "panic")
	send(x, other, "")
	send(x, ping, "still here")
	wantNext(t, x, pong, "still here")
	x.AwaitDropped("xapp", "callback_failed", 30)
	x.AwaitDropped("xapp", "panic", 1)
	x.AwaitDropped("xapp", "no_handler", 1)
}

func TestPullChannels(t *testing.T) {
	spec := specOf(func(app *xapp.App) {
		messages := app.Pull(ping)
		app.Go("loop", func(context.Context) {
			for m := range messages {
				must(t, app.RMR.Send(app.Context(), rmr.NewMessage(pong, m.Payload)))
			}
		})
	})
	spec.Sends = []rmr.Type{pong}
	x := xapptest.Start(t, spec, nil)
	for i := range 1000 {
		send(x, ping, strconv.Itoa(i))
	}
	for i := range 1000 {
		wantNext(t, x, pong, strconv.Itoa(i))
	}
}

func TestCallbacksRunOneAtATime(t *testing.T) {
	var inside, overlaps atomic.Int32
	calls := map[string]int{} // unguarded on purpose
	enter := func(kind string) error {
		if inside.Add(1) > 1 {
			overlaps.Add(1)
		}
		defer inside.Add(-1)
		calls[kind]++
		for begun := time.Now(); time.Since(begun) < 50*time.Microsecond; {
		}
		return nil
	}
	x := start(t, func(app *xapp.App) {
		app.Handle(ping, func(context.Context, *rmr.Message) error { return enter("message") })
		xapp.HandlePolicies(app, 1, func(context.Context, xapp.Policy[any]) error { return enter("policy") })
		app.Every(100*time.Microsecond, func(context.Context) error { return enter("timer") })
		app.Route("POST /api/call", func(*http.Request) (any, error) { return nil, enter("route") })
		app.Route("GET /api/calls", func(*http.Request) (any, error) { return calls, nil })
	})
	var wg sync.WaitGroup
	for _, act := range []func(int){
		func(int) { send(x, ping, "") },
		func(i int) { x.PutPolicy(1, strconv.Itoa(i), "{}") },
		func(int) { x.Post("/api/call", "") },
		func(int) { _ = x.App.Do(t.Context(), "the test", func(context.Context) error { return enter("do") }) },
	} {
		wg.Go(func() {
			for i := range 100 {
				act(i)
			}
		})
	}
	wg.Wait()
	x.Await("/api/calls", 200, `"do":100,"message":100,"policy":100,"route":100,"timer":`)
	if n := overlaps.Load(); n > 0 {
		t.Errorf("%d callbacks overlapped another", n)
	}
}

func TestConcurrencyKeepsPolicyOrder(t *testing.T) {
	const workers, changes = 4, 2000
	var together sync.WaitGroup
	together.Add(workers)
	var last atomic.Int64
	spec := specOf(func(app *xapp.App) {
		app.Handle(ping, func(ctx context.Context, m *rmr.Message) error {
			together.Done()
			together.Wait()
			return echo(app)(ctx, m)
		})
		xapp.HandlePolicies(app, 1, func(_ context.Context, p xapp.Policy[struct{ N int64 }]) error {
			if previous := last.Swap(p.Value.N); previous != p.Value.N-1 {
				t.Errorf("change %d came after %d", p.Value.N, previous)
			}
			return nil
		})
	})
	spec.Concurrency = workers
	x := xapptest.Start(t, spec, nil)
	for range workers {
		send(x, ping, "all at once")
	}
	wantNext(t, x, pong, "all at once")
	for n := 1; n <= changes; n++ {
		send(x, rmr.TypeA1PolicyRequest, fmt.Sprintf(`{"operation": "UPDATE", "policy_type_id": 1, "policy_instance_id": "p", "payload": {"n": %d}}`, n))
	}
	await.Equal(t, changes, last.Load)
}

func TestReadinessNamesAStuckCallback(t *testing.T) {
	t.Parallel()
	entered, release := make(chan struct{}), make(chan struct{})
	x := start(t, func(app *xapp.App) {
		app.Handle(ping, func(context.Context, *rmr.Message) error {
			close(entered)
			<-release
			return nil
		})
	})
	send(x, ping, "")
	await.Receive(t, entered)
	x.Get("/ric/v1/health/ready").Want(503, "the callback for a message of type 40000 has not returned")
	x.Get("/ric/v1/health/alive").Want(200)
	close(release)
	x.AwaitReady()
}

func TestStopDrainsMessages(t *testing.T) {
	before := goleak.IgnoreCurrent()
	t.Run("run", func(t *testing.T) {
		const n = 500
		x := start(t, func(app *xapp.App) {
			app.Handle(ping, func(ctx context.Context, m *rmr.Message) error {
				<-app.Stopping()
				return echo(app)(ctx, m)
			})
			app.Every(time.Millisecond, func(context.Context) error { return nil })
		})
		received := x.App.RMR.Stats().Received
		for i := range n {
			send(x, ping, strconv.Itoa(i))
		}
		await.Equal(t, received+n, func() uint64 { return x.App.RMR.Stats().Received })
		x.Stop()
		for i := range n {
			wantNext(t, x, pong, strconv.Itoa(i))
		}
		if err := x.App.Do(t.Context(), "too late", func(context.Context) error { return nil }); !errors.Is(err, xapp.ErrStopped) {
			t.Errorf("Do after the stop returned %v", err)
		}
	})
	await.NoError(t, func() error { return goleak.Find(before) })
}

func TestMessageCostsNoAllocation(t *testing.T) {
	const batch = 2000
	handled := make(chan struct{})
	count := 0
	x := start(t, func(app *xapp.App) {
		app.Handle(ping, func(context.Context, *rmr.Message) error {
			count++
			if count%batch == 0 {
				handled <- struct{}{}
			}
			return nil
		})
	})
	peer, ctx := rmrtest.Listen(t, rmr.Config{}).Route("rte|40000|"+x.App.RMR.Addr()), rmrtest.Context(t)
	m := rmr.NewMessage(ping, make([]byte, 200))
	allocations := testing.AllocsPerRun(5, func() {
		for range batch {
			must(t, peer.Send(ctx, m))
		}
		await.Receive(t, handled)
	})
	if allocations > batch/4 {
		t.Errorf("%d messages took %.0f allocations", batch, allocations)
	}
}

func TestTimers(t *testing.T) {
	events := make(chan string, 100)
	note := func(event string) func(context.Context) error {
		return func(context.Context) error {
			events <- event
			return nil
		}
	}
	var once, periodic *xapp.Timer
	x := start(t, func(app *xapp.App) {
		ticks := 0
		periodic = app.Every(time.Millisecond, func(ctx context.Context) error {
			ticks++
			if ticks%3 == 0 {
				periodic.Stop()
				once.Start()
			}
			_ = note("tick")(ctx)
			panic("which does not end the timer")
		})
		once = app.After(20*time.Millisecond, note("once"))
		once.Stop()
	})
	for range 2 {
		for _, want := range []string{"tick", "tick", "tick", "once"} {
			if got := await.Receive(t, events); got != want {
				t.Fatalf("got %s, want %s", got, want)
			}
		}
		periodic.Start()
	}
	for await.Receive(t, events) != "once" {
	}

	// A timer that falls due during the callback that stops it does not fire.
	must(t, x.App.Do(t.Context(), "the test", func(context.Context) error {
		due := x.App.After(0, note("stopped in vain"))
		<-time.After(5 * time.Millisecond)
		due.Stop()
		x.App.After(5*time.Millisecond, note("last"))
		return nil
	}))
	if got := await.Receive(t, events); got != "last" {
		t.Errorf("got %s", got)
	}
}
