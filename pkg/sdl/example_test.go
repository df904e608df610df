package sdl_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ricstack/ricstack/pkg/sdl"
)

func Example() {
	ctx := context.Background()
	client := sdl.InMemory() // or sdl.Open(settings, dataDir)
	defer client.Close()
	cells := client.Namespace("cells")

	heard := make(chan string)
	_, err := cells.Subscribe(ctx, func(_ string, events ...string) { heard <- events[0] }, "changes")
	if err != nil {
		log.Fatal(err)
	}
	created, err := cells.Publishing("changes", "cell 7 is new").SetIfAbsent(ctx, "7", []byte("idle"))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(created, <-heard)
	// Output: true cell 7 is new
}
