package interop

import (
	"bufio"
	"context"
	"fmt"
	"log"
	"os"
	"strconv"
	"time"

	"github.com/ricstack/ricstack/pkg/rmr"
)

// actAsPeer is the variable that turns the test binary into the Go twin of testdata/peer.c.
const actAsPeer = "RICSTACK_TEST_PEER"

// runGoPeer obeys the commands that the benchmarks use.
func runGoPeer() {
	port, _ := strconv.Atoi(os.Args[1])
	cfg, err := rmr.ConfigFromEnv(port)
	if err != nil {
		log.Fatal(err)
	}
	node, err := rmr.Listen(cfg)
	if err != nil {
		log.Fatal(err)
	}
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		var command string
		var count, size int
		_, _ = fmt.Sscan(lines.Text(), &command, &count, &size) // not every command has all three
		ctx, cancel := context.WithTimeout(context.Background(), 20*time.Second)
		fmt.Println(obey(ctx, node, command, count, rmr.NewMessage(1, alphabet(size)))...)
		cancel()
	}
}

func obey(ctx context.Context, node *rmr.Node, command string, count int, out *rmr.Message) []any {
	var in rmr.Message
	done := 0
	switch command {
	case "ready":
		if node.Ready() == nil {
			done = 1
		}
	case "flood":
		for done < count && node.Send(ctx, out) == nil {
			done++
		}
	case "drain":
		var first time.Time
		for ; done < count && node.Receive(ctx, &in) == nil; done++ {
			if done == 0 {
				first = time.Now()
			}
		}
		return []any{done, time.Since(first).Nanoseconds()}
	case "echo":
		for done < count && node.Receive(ctx, &in) == nil && node.Reply(ctx, &in, in.Type, in.Payload) == nil {
			done++
		}
	case "ping":
		took := make([]any, 0, count)
		for start := time.Now(); len(took) < count && node.Send(ctx, out) == nil && node.Receive(ctx, &in) == nil; start = time.Now() {
			took = append(took, time.Since(start).Nanoseconds())
		}
		return took
	}
	return []any{done}
}
