package rmr_test

import (
	"errors"
	"net"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
)

func wantClosed(t *testing.T, socket net.Conn) {
	t.Helper()
	if _, err := socket.Read(make([]byte, 1)); err == nil || errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatalf("the connection is still open: %v", err)
	}
}

func wantServed(t *testing.T, node *rmrtest.Node, socket net.Conn, rest []byte) {
	t.Helper()
	if _, err := socket.Write(rest); err != nil {
		t.Fatal(err)
	}
	node.Next()
}

func TestFrameTimeoutSparesIdlePeers(t *testing.T) {
	t.Parallel()
	var lost drops
	node := rmrtest.Listen(t, rmr.Config{FrameTimeout: 300 * time.Millisecond, Dropped: lost.add})
	frame, _ := rmr.NewMessage(1, nil).MarshalBinary()
	idle, stopsLater := dial(t, node, frame), dial(t, node, slices.Concat(frame, frame[:100]))
	node.Next()
	node.Next()
	for _, socket := range []net.Conn{dial(t, node, nil), dial(t, node, frame[:100]), stopsLater} {
		wantClosed(t, socket)
	}
	await.Equal(t, 1, func() int { return node.Stats().Connections })
	await.Equal(t, 3, lost.count(rmr.DropFrameTimeout))
	wantServed(t, node, idle, frame)
}

func TestFrameTimeoutSparesPeerThatIsPushedBack(t *testing.T) {
	t.Parallel()
	node := rmrtest.Listen(t, rmr.Config{FrameTimeout: 200 * time.Millisecond, ReceiveQueue: 1})
	frame, _ := rmr.NewMessage(1, nil).MarshalBinary()
	socket := dial(t, node, frame)
	await.Equal(t, 1, func() uint64 { return node.Stats().Received })
	if _, err := socket.Write(slices.Concat(frame, frame[:100])); err != nil {
		t.Fatal(err)
	}
	for range 4 { // lets more than three timeouts pass
		wantClosed(t, dial(t, node, nil))
	}
	node.Next()
	node.Next()
	wantServed(t, node, socket, frame[100:])
}

func TestConnectionLimit(t *testing.T) {
	var lost drops
	node := rmrtest.Listen(t, rmr.Config{MaxConnections: 2, Dropped: lost.add})
	frame, _ := rmr.NewMessage(1, nil).MarshalBinary()
	first := dial(t, node, frame)
	node.Next()
	silent := dial(t, node, nil)
	second := dial(t, node, frame)
	node.Next()
	wantClosed(t, silent)

	wantClosed(t, dial(t, node, nil))
	await.Equal(t, 2, lost.count(rmr.DropTooManyConnections))
	wantServed(t, node, first, frame)
	wantServed(t, node, second, frame)
}

func TestConnectionEndsWithItsPeer(t *testing.T) {
	node, peer := listen(t), listen(t)
	ctx := rmrtest.Context(t)
	c, err := node.Connect(ctx, peer.Addr())
	if err != nil {
		t.Fatal(err)
	}
	if err := c.Deliver(ctx, rmr.NewMessage(7, nil)); err != nil || peer.Next().Type != 7 || c.RemoteAddr() != peer.Addr() {
		t.Fatalf("got %v on the connection to %s", err, c.RemoteAddr())
	}
	peer.Close()
	await.Receive(t, c.Done())
	if err := c.Deliver(ctx, rmr.NewMessage(7, nil)); !errors.Is(err, rmr.ErrPeerDown) {
		t.Errorf("got %v", err)
	}
}
