package rmr_test

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
)

// dial opens a plain TCP connection to the node and writes the bytes.
func dial(t testing.TB, node *rmrtest.Node, data []byte) net.Conn {
	t.Helper()
	socket, err := net.Dial("tcp", node.Addr())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { socket.Close() })
	_ = socket.SetDeadline(time.Now().Add(await.Timeout))
	if _, err := socket.Write(data); err != nil {
		t.Fatal(err)
	}
	return socket
}

func readFrame(t testing.TB, socket net.Conn) *rmr.Message {
	t.Helper()
	frame := make([]byte, 4)
	_, err := io.ReadFull(socket, frame)
	if err == nil {
		frame = append(frame, make([]byte, binary.LittleEndian.Uint32(frame)-4)...)
		_, err = io.ReadFull(socket, frame[4:])
	}
	var m rmr.Message
	if err = errors.Join(err, m.UnmarshalBinary(frame)); err != nil {
		t.Fatal(err)
	}
	return &m
}

func TestFramesSplitAcrossReads(t *testing.T) {
	node := listen(t)
	socket := dial(t, node, nil)
	ctx := rmrtest.Context(t)
	rapid.Check(t, func(t *rapid.T) {
		messages := rapid.SliceOfN(anyMessage, 1, 8).Draw(t, "messages")
		cuts := rapid.SliceOfN(rapid.IntRange(1, 20_000), 0, 20).Draw(t, "cuts")
		var stream []byte
		for _, m := range messages {
			stream, _ = m.AppendBinary(stream)
		}
		var writing sync.WaitGroup
		defer writing.Wait()
		writing.Go(func() {
			for _, cut := range append(cuts, len(stream)) {
				n, _ := socket.Write(stream[:min(cut, len(stream))]) // a failure shows as a missing message
				stream = stream[n:]
			}
		})
		var got rmr.Message
		for i, want := range messages {
			if err := node.Receive(ctx, &got); err != nil || !sameMessage(want, &got) {
				t.Fatalf("message %d differs, or %v", i, err)
			}
		}
	})
}

func TestBadFrameClosesOnlyItsConnection(t *testing.T) {
	var lost drops
	node := rmrtest.Listen(t, rmr.Config{Dropped: lost.add, MaxFrame: 1 << 20})
	healthy := dial(t, node, nil)
	frames := badFrames(t)
	bad := len(frames)
	frames["declares 4 GiB"] = []byte{0xff, 0xff, 0xff, 0xff}
	frames["HTTP"] = []byte("GET / HTTP/1.1\r\n\r\n")
	for name, frame := range frames {
		socket := dial(t, node, append(encode(t, numbered(1)), frame...))
		wantNumbers(t, node, 1)
		if _, err := socket.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
			t.Errorf("%s: the connection gave %v", name, err)
		}
	}
	dial(t, node, encode(t, numbered(0))[:100]).Close()
	if _, err := healthy.Write(encode(t, numbered(2))); err != nil {
		t.Fatal(err)
	}
	wantNumbers(t, node, 2)
	await.Equal(t, bad, lost.count(rmr.DropBadFrame))
	await.Equal(t, 2, lost.count(rmr.DropFrameTooLarge))
	await.Equal(t, 1, lost.count(rmr.DropConnectionLost))
}

// fill sends numbered messages to a peer that is not reading until one is refused, and returns how
// many were taken.
func fill(t *testing.T, sender *rmrtest.Node) int {
	t.Helper()
	sender.MustSend(numbered(0))
	for taken := 1; taken < 1_000_000; taken++ {
		ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
		err := sender.Send(ctx, numbered(taken))
		cancel()
		if errors.Is(err, rmr.ErrBusy) && rmr.StateOf(err) == rmr.StateRetry {
			return taken
		} else if err != nil {
			t.Fatal(err)
		}
	}
	t.Fatal("an idle reader never pushed back")
	return 0
}

func TestBackPressureLosesNothing(t *testing.T) {
	reader := listen(t)
	sender := listen(t).Route("rte|1|" + reader.Addr())
	taken := fill(t, sender)
	drained := make(chan error)
	ctx := rmrtest.Context(t)
	go func() { drained <- sender.Drain(ctx) }()
	var m rmr.Message
	for i := range taken {
		if err := reader.Receive(ctx, &m); err != nil || string(m.Payload) != string(numbered(i).Payload) {
			t.Fatalf("message %d of %d: got %q, %v", i, taken, m.Payload, err)
		}
	}
	if err := await.Receive(t, drained); err != nil {
		t.Error(err)
	}
	if err := sender.Send(ctx, numbered(0)); !errors.Is(err, rmr.ErrClosed) {
		t.Errorf("a send after the drain gave %v", err)
	}
}

func TestLostFramesAreCounted(t *testing.T) {
	var lost drops
	reader := listen(t)
	sender := rmrtest.Listen(t, rmr.Config{Dropped: lost.add}).Route("rte|1|" + reader.Addr())
	taken := fill(t, sender)
	reader.Close()
	await.Equal(t, taken, func() int { return int(sender.Stats().Sent) + lost.count(rmr.DropConnectionLost)() })
	if lost.count(rmr.DropConnectionLost)() == 0 {
		t.Error("nothing was counted as lost")
	}
}

func TestManySendersAndReceivers(t *testing.T) {
	const senders, each = 8, 5000
	sink := rmrtest.Listen(t, rmr.Config{ReceiveQueue: 4096})
	ctx := rmrtest.Context(t)
	var wg sync.WaitGroup
	for range senders / 4 {
		source := listen(t).Route("rte|1|" + sink.Addr())
		for range 4 {
			wg.Go(func() {
				for i := range each {
					if err := source.Send(ctx, &rmr.Message{Type: 1, SubID: int32(i)}); err != nil {
						t.Error(err)
						return
					}
				}
			})
		}
	}
	var sum atomic.Int64
	for range senders {
		wg.Go(func() {
			var m rmr.Message
			for range each {
				if err := sink.Receive(ctx, &m); err != nil {
					t.Error(err)
					return
				}
				sum.Add(int64(m.SubID))
			}
		})
	}
	wg.Wait()
	if want := int64(senders * each * (each - 1) / 2); sum.Load() != want {
		t.Errorf("the ids add up to %d, want %d", sum.Load(), want)
	}
}

func TestReceiveEnds(t *testing.T) {
	node, sender := listen(t), listen(t)
	var m rmr.Message
	expired, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	if err := node.Receive(expired, &m); !errors.Is(err, rmr.ErrTimeout) || rmr.StateOf(err) != rmr.StateTimeout {
		t.Errorf("at the deadline: %v", err)
	}

	sender.SendTo(node.Addr(), numbered(1))
	sender.Close() // what was sent just before must still leave
	await.Equal(t, 1, func() uint64 { return node.Stats().Received })
	node.Close()
	wantNumbers(t, node, 1)
	if err := node.Receive(t.Context(), &m); !errors.Is(err, rmr.ErrClosed) {
		t.Errorf("after the close: %v", err)
	}
}
