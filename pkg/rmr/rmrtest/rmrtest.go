// Package rmrtest starts RMR nodes for tests, on loopback. Start with [Listen].
package rmrtest

import (
	"cmp"
	"context"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/textfile"
)

// A Node is closed when its test ends. Its own methods fail the test on an error.
type Node struct {
	*rmr.Node
	t testing.TB
}

// Listen starts a node; without an Addr, on a free loopback port.
func Listen(t testing.TB, cfg rmr.Config) *Node {
	t.Helper()
	cfg.Addr = cmp.Or(cfg.Addr, "127.0.0.1:0")
	node, err := rmr.Listen(cfg)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = node.Close() })
	return &Node{node, t}
}

// Discard returns the address of a node that reads everything, and answers nothing.
func Discard(t testing.TB) string {
	t.Helper()
	node := Listen(t, rmr.Config{})
	go func() {
		var m rmr.Message
		for err := error(nil); err == nil; {
			err = node.Receive(t.Context(), &m)
		}
	}()
	return node.Addr()
}

// Route replaces the node's routes with these records.
func (n *Node) Route(records ...string) *Node {
	n.t.Helper()
	table, err := rmr.ParseTable(tableText(records), n.Addr())
	if err != nil {
		n.t.Fatal(err)
	}
	n.SetTable(table)
	return n
}

// Next waits for the next message.
func (n *Node) Next() *rmr.Message {
	n.t.Helper()
	var m rmr.Message
	if err := n.Receive(Context(n.t), &m); err != nil {
		n.t.Fatalf("receive on %s: %v", n.Addr(), err)
	}
	return &m
}

// MustSend routes a message.
func (n *Node) MustSend(m *rmr.Message) {
	n.t.Helper()
	n.must(n.Send(Context(n.t), m))
}

// SendTo sends a message through a wormhole.
func (n *Node) SendTo(addr string, m *rmr.Message) {
	n.t.Helper()
	hole, err := n.Wormhole(Context(n.t), addr)
	n.must(err)
	n.must(hole.Send(Context(n.t), m))
}

// MustReply returns a message to the sender of request.
func (n *Node) MustReply(request *rmr.Message, t rmr.Type, payload string) {
	n.t.Helper()
	n.must(n.Reply(Context(n.t), request, t, []byte(payload)))
}

func (n *Node) must(err error) {
	n.t.Helper()
	if err != nil {
		n.t.Fatal(err)
	}
}

// Context returns a context that ends before a stuck test would hang.
func Context(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), await.Timeout)
	t.Cleanup(cancel)
	return ctx
}

// RouteFile writes a table of these records to a new file, and returns its path.
func RouteFile(t testing.TB, records ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "routes.rt")
	WriteRoutes(t, path, records...)
	return path
}

// WriteRoutes replaces a route file with a table of these records.
func WriteRoutes(t testing.TB, path string, records ...string) {
	t.Helper()
	if err := textfile.Write(path, tableText(records), 0o644); err != nil {
		t.Fatal(err)
	}
}

func tableText(records []string) []byte {
	return []byte("newrt|start\n" + strings.Join(records, "\n") + "\nnewrt|end\n")
}
