package rmr_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ricstack/ricstack/pkg/rmr"
)

func Example() {
	ctx := context.Background()
	server, err := rmr.Listen(rmr.Config{Addr: "127.0.0.1:0"})
	if err != nil {
		log.Fatal(err)
	}
	defer server.Close()
	go func() {
		var m rmr.Message
		for server.Receive(ctx, &m) == nil {
			if err := server.Reply(ctx, &m, rmr.TypeHealthCheckResponse, []byte("OK")); err != nil {
				log.Print(err)
			}
		}
	}()

	client, err := rmr.Listen(rmr.Config{Addr: "127.0.0.1:0"})
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()
	table, err := rmr.ParseTable([]byte("newrt|start\nmse|100|-1|" + server.Addr() + "\nnewrt|end"))
	if err != nil {
		log.Fatal(err)
	}
	client.SetTable(table)

	reply, err := client.Call(ctx, rmr.NewMessage(rmr.TypeHealthCheckRequest, nil))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(reply.Type, string(reply.Payload))
	fmt.Println(client.Send(ctx, rmr.NewMessage(rmr.TypeA1PolicyQuery, nil)))
	// Output:
	// 101 (RIC_HEALTH_CHECK_RESP) OK
	// rmr: no route for type 20012 (A1_POLICY_QUERY)
}
