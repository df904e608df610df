// Package xapp measures what the SDK adds to a message's way, between two processes.
package xapp

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/pkg/xapp"
)

const role = "RICSTACK_BENCH_ECHO"

// TestMain lets the test's program be the other process too.
func TestMain(m *testing.M) {
	switch os.Getenv(role) {
	case "sdk":
		xapp.Main(xapp.Spec{Name: "echo", Setup: func(app *xapp.App) error {
			app.Handle(rmr.TypeIndication, func(ctx context.Context, m *rmr.Message) error {
				return app.RMR.Reply(ctx, m, rmr.TypeControlRequest, m.Payload)
			})
			return nil
		}})
	case "bare":
		node, err := rmr.Listen(rmr.Config{Addr: "127.0.0.1:" + os.Getenv("RMR_PORT")})
		m := new(rmr.Message)
		for err == nil {
			if err = node.Receive(context.Background(), m); err == nil {
				err = node.Reply(context.Background(), m, rmr.TypeControlRequest, m.Payload)
			}
		}
		panic(err)
	default:
		m.Run()
	}
}

// BenchmarkEcho sends 500,000 indications of 450 bytes in each iteration, and waits for every answer.
func BenchmarkEcho(b *testing.B) {
	const count = 500_000
	for _, kind := range []string{"bare", "sdk"} {
		b.Run(kind, func(b *testing.B) {
			port := realtest.FreePort(b)
			cmd := exec.Command(os.Args[0])
			cmd.Env = []string{role + "=" + kind, fmt.Sprint("RMR_PORT=", port), "RMR_RTG_SVC=-1"}
			process, err := child.Start(cmd)
			if err != nil {
				b.Fatal(err)
			}
			b.Cleanup(process.Kill)
			node := rmrtest.Listen(b, rmr.Config{}).Route("rte|12050|" + child.Loopback(port))
			ctx, cancel := context.WithTimeout(b.Context(), 100*time.Second)
			defer cancel()
			indication := rmr.NewMessage(rmr.TypeIndication, make([]byte, 450))
			await.NoError(b, func() error { return node.Send(ctx, indication) })
			answer := node.Next()

			for b.Loop() {
				sent := make(chan error, 1)
				go func() {
					var err error
					for i := 0; i < count && err == nil; i++ {
						err = node.Send(ctx, indication)
					}
					sent <- err
				}()
				for i := range count {
					if err := node.Receive(ctx, answer); err != nil {
						b.Fatalf("%d of %d were answered: %v; sending: %v", i, count, err, <-sent)
					}
				}
			}
			b.ReportMetric(float64(b.N)*count/b.Elapsed().Seconds(), "answers/s")
		})
	}
}
