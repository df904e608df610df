package natsbus_test

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/xapp"
	"github.com/ricstack/ricstack/pkg/xapp/natsbus"
	"github.com/ricstack/ricstack/pkg/xapp/natsbus/natstest"
	"github.com/ricstack/ricstack/pkg/xapp/xapptest"
)

func launch(t *testing.T, server *natstest.Server, setup func(*natsbus.Bus) error) (x *xapptest.XApp, bus *natsbus.Bus) {
	x = xapptest.NewRIC(t).Launch(xapp.Spec{Name: "probe", Setup: func(app *xapp.App) (err error) {
		if bus, err = natsbus.Connect(app); err != nil {
			return err
		}
		return setup(bus)
	}}, xapptest.Env{"NATS_URL": server.URL})
	return x, bus
}

func echo(bus *natsbus.Bus) natsbus.Handler {
	return func(_ context.Context, m *nats.Msg) error {
		return bus.PublishJSON("echo", m.Subject+" "+string(m.Data))
	}
}

func wantEcho(t *testing.T, server *natstest.Server, want string) {
	t.Helper()
	if got := string(server.Next().Data); got != strconv.Quote(want) {
		t.Fatalf("got %s, want %q", got, want)
	}
}

func TestOrderHoldsAcrossSubjects(t *testing.T) {
	server := natstest.Start(t)
	x, _ := launch(t, server, func(bus *natsbus.Bus) error {
		return errors.Join(bus.Subscribe("*.a", echo(bus)), bus.Subscribe("*.b", echo(bus)))
	})
	x.AwaitReady()
	subjects := []string{"cu.a", "cu.b"}
	for i := range 2000 {
		server.Publish(subjects[i%2], strconv.Itoa(i))
	}
	for i := range 2000 {
		wantEcho(t, server, fmt.Sprint(subjects[i%2], " ", i))
	}
}

func TestSubjectsChangeWhileRunning(t *testing.T) {
	server := natstest.Start(t)
	queued := make(chan struct{})
	x, bus := launch(t, server, func(bus *natsbus.Bus) error {
		return bus.Subscribe("first", func(ctx context.Context, m *nats.Msg) error {
			<-queued
			return errors.Join(bus.Unsubscribe("first"), bus.Subscribe("second", echo(bus)), echo(bus)(ctx, m))
		})
	})
	x.AwaitReady()
	server.Publish("first", "1")
	server.Publish("first", "too late")
	await.Equal(t, 2, func() uint64 { return bus.Conn.Stats().InMsgs })
	await.NoError(t, func() error { return bus.Flush(t.Context()) })
	close(queued)
	wantEcho(t, server, "first 1")
	server.Publish("first", "not even sent")
	server.Publish("second", "2")
	wantEcho(t, server, "second 2")
	x.AwaitDropped("nats", "unsubscribed", 1)
	if err := bus.Subscribe("not a subject", echo(bus)); err == nil {
		t.Error("a subject with spaces was accepted")
	}
}

func TestOutageShowsInReadiness(t *testing.T) {
	server := natstest.Start(t)
	server.Stop()
	x, bus := launch(t, server, func(bus *natsbus.Bus) error { return bus.Subscribe("a", echo(bus)) })
	for range 2 {
		x.Await("/readyz", 503, "NATS", "not connected")
		if err := bus.Publish("stale", nil); !errors.Is(err, natsbus.ErrDisconnected) {
			t.Fatalf("got %v", err)
		}
		server.Start()
		x.AwaitReady()
		server.Publish("a", "back")
		wantEcho(t, server, "a back")
		server.Stop()
	}
}

func TestQueueOverflowIsCounted(t *testing.T) {
	const queue, extra = 1 << 16, 100
	server := natstest.Start(t)
	entered, release := make(chan struct{}), make(chan struct{})
	x, bus := launch(t, server, func(bus *natsbus.Bus) error {
		return bus.Subscribe("a", func(_ context.Context, m *nats.Msg) error {
			if string(m.Data) == "block" {
				close(entered)
				<-release
			}
			return nil
		})
	})
	x.AwaitReady()
	server.Publish("a", "block")
	await.Receive(t, entered)
	for range queue + extra {
		server.Publish("a", "")
	}
	server.Flush()
	await.NoError(t, func() error { return bus.Flush(t.Context()) })
	close(release)
	x.AwaitDropped("nats", "queue_full", extra)
}

func TestBadURLIsNotQuoted(t *testing.T) {
	env := xapptest.NewRIC(t).Env()
	env["NATS_URL"] = "nats://user:secret@127.0.0.1:port"
	_, err := xapp.New(xapp.Spec{Name: "probe", Setup: func(app *xapp.App) error {
		_, err := natsbus.Connect(app)
		return err
	}}, daemon.Process{Getenv: func(name string) string { return env[name] }, Stderr: t.Output()})
	if err == nil || !strings.Contains(err.Error(), "NATS_URL") || strings.Contains(err.Error(), "secret") {
		t.Errorf("got %v", err)
	}
}
