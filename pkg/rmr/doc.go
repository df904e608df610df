// Package rmr is the RIC Message Router in pure Go. It talks to processes that use O-RAN SC's C
// library (version 4, the SI95 transport) and reads the same route tables and variables.
//
// Start with [Listen], which returns a [Node]:
//
//	node, err := rmr.Listen(rmr.Config{Addr: "127.0.0.1:4560", RouteFile: "routes.rt"})
//	...
//	err = node.Send(ctx, rmr.NewMessage(20012, payload))
//	...
//	var m rmr.Message
//	for node.Receive(ctx, &m) == nil {
//		node.Reply(ctx, &m, 20011, answer)
//	}
//
// # What a send promises
//
// RMR has no acknowledgements. A send that returns nil has queued the message on a live connection,
// from where it is written at once, together with whatever else is queued. If the connection then
// breaks, the unwritten messages are counted through [Config].Dropped. [Node.Deliver] and
// [Node.Flush] also wait until the kernel has the bytes, which is what the C library calls success.
//
// # Back-pressure
//
// No queue discards. A node whose receive queue is full stops reading, TCP pushes back, and the
// sender's Send waits until there is room or its context ends. Replies to calls wait behind the
// other messages on their connection, so a node that calls must also keep receiving.
package rmr
