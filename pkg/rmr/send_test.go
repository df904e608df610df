package rmr_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
)

func listen(t testing.TB) *rmrtest.Node { return rmrtest.Listen(t, rmr.Config{}) }

// unusedAddr returns a loopback address on which nothing listens.
func unusedAddr(t testing.TB) string {
	port, err := child.FreePort()
	if err != nil {
		t.Fatal(err)
	}
	return child.Loopback(port)
}

func numbered(i int) *rmr.Message { return rmr.NewMessage(1, []byte(strconv.Itoa(i))) }

func wantNumbers(t *testing.T, node *rmrtest.Node, numbers ...int) {
	t.Helper()
	for _, want := range numbers {
		if got := string(node.Next().Payload); got != strconv.Itoa(want) {
			t.Fatalf("%s got message %s, want %d", node.Addr(), got, want)
		}
	}
}

// drops collects what a node reports as lost.
type drops struct {
	mu     sync.Mutex
	counts map[string]int
}

func (d *drops) add(reason string, n int) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.counts == nil {
		d.counts = map[string]int{}
	}
	d.counts[reason] += n
}

func (d *drops) count(reason string) func() int {
	return func() int {
		d.mu.Lock()
		defer d.mu.Unlock()
		return d.counts[reason]
	}
}

func TestSendCarriesEveryFieldAndClearsTheCall(t *testing.T) {
	b := listen(t)
	a := listen(t).Route("mse|5|7|" + b.Addr())
	m := &rmr.Message{Type: 5, SubID: 7, Meid: "gnb", XID: []byte("x"), Trace: []byte("tr"), Payload: []byte("hello"), Src: "elsewhere:1", IsCall: true, CallID: 9}
	a.MustSend(m)
	want := m.Clone()
	want.Src, want.SrcIP, want.IsCall, want.CallID = a.Addr(), a.Addr(), false, 0
	if diff := diffMessages(want, b.Next()); diff != "" {
		t.Error(diff)
	}
}

func TestGroupsAndRoundRobin(t *testing.T) {
	x, y, all := listen(t), listen(t), listen(t)
	sender := listen(t).Route(fmt.Sprintf("rte|1|%s,%s,%s;%s", x.Addr(), unusedAddr(t), y.Addr(), all.Addr()))
	for i := range 6 {
		sender.MustSend(numbered(i))
	}
	wantNumbers(t, x, 0, 2, 4)
	wantNumbers(t, y, 1, 3, 5)
	wantNumbers(t, all, 0, 1, 2, 3, 4, 5)
}

func TestFailuresAreToldApart(t *testing.T) {
	owner, dead := listen(t), unusedAddr(t)
	sender := rmrtest.Listen(t, rmr.Config{MaxFrame: 1000})
	if err := sender.Send(t.Context(), numbered(0)); !errors.Is(err, rmr.ErrNoRoute) || sender.Ready() == nil {
		t.Errorf("before any table: %v", err)
	}
	sender.SetTable(&rmr.Table{
		Routes: map[rmr.Key]rmr.Route{
			{Type: 1}: {ByMeid: true},
			{Type: 2}: {Groups: [][]string{{dead, unusedAddr(t)}}},
			{Type: 3}: {Groups: [][]string{{dead}, {owner.Addr()}}},
		},
		Owners: map[string]string{"gnb": owner.Addr()},
	})
	for _, tc := range []struct {
		m     rmr.Message
		err   error
		state rmr.State
		text  string
	}{
		{rmr.Message{Type: 1, Meid: "gnb", Payload: []byte("1")}, nil, rmr.StateOK, ""},
		{rmr.Message{Type: 9}, rmr.ErrNoRoute, rmr.StateNoEndpoint, "type 9, subscription 0"},
		{rmr.Message{Type: 1, Meid: "other"}, rmr.ErrUnknownMeid, rmr.StateNoEndpoint, `"other"`},
		{rmr.Message{Type: 2}, rmr.ErrPeerDown, rmr.StateNoEndpoint, dead},
		{rmr.Message{Type: 3, Payload: []byte("3")}, rmr.ErrPartial, rmr.StateOK, dead},
		{rmr.Message{Type: 3, Payload: make([]byte, 667)}, rmr.ErrTooLarge, rmr.StateOverflow, "1001 bytes; the limit is 1000"},
		{rmr.Message{Type: 3, XID: make([]byte, 33)}, rmr.ErrBadMessage, rmr.StateBadArg, "transaction id"},
	} {
		err := sender.Send(t.Context(), &tc.m)
		if !errors.Is(err, tc.err) || rmr.StateOf(err) != tc.state || !strings.Contains(fmt.Sprint(err), tc.text) {
			t.Errorf("got %v (%v), want %v with %q", err, rmr.StateOf(err), tc.err, tc.text)
		}
	}
	wantNumbers(t, owner, 1, 3)
}

func TestSendRedialsRestartedPeer(t *testing.T) {
	addr := unusedAddr(t)
	sender := listen(t).Route("rte|1|" + addr)
	for i := range 3 {
		if err := sender.Send(t.Context(), numbered(-1)); !errors.Is(err, rmr.ErrPeerDown) {
			t.Fatalf("with the peer down: %v", err)
		}
		peer := rmrtest.Listen(t, rmr.Config{Addr: addr})
		sender.MustSend(numbered(i))
		wantNumbers(t, peer, i)
		peer.Close()
		await.Equal(t, 0, func() int { return sender.Stats().Connections })
	}
}

func TestReplyMayBeLargerAndNeedsNoRoute(t *testing.T) {
	a, b := listen(t), listen(t)
	a.SendTo(b.Addr(), &rmr.Message{Type: 1, SubID: 5, Meid: "gnb", XID: []byte("x"), Trace: []byte("tr")})
	large := strings.Repeat("0123456789", 800_000)
	b.MustReply(b.Next(), 2, large)
	want := &rmr.Message{Type: 2, SubID: 5, Meid: "gnb", XID: []byte("x"), Trace: []byte("tr"), Payload: []byte(large), Src: b.Addr(), SrcIP: b.Addr()}
	if got := a.Next(); !sameMessage(want, got) {
		t.Errorf("got %.100v", got)
	}
	if n := b.Stats().Connections; n != 2 {
		t.Errorf("the replier has %d connections; it should have dialled the sender's listener", n)
	}
}

func TestReplyFallbacks(t *testing.T) {
	node, byIP := listen(t), listen(t)
	socket := dial(t, node, encode(t, &rmr.Message{Src: unusedAddr(t), SrcIP: byIP.Addr()}))
	request := node.Next()
	node.MustReply(request, 2, "0")
	if got := readFrame(t, socket); string(got.Payload) != "0" {
		t.Errorf("got %+v", got)
	}
	socket.Close()
	await.Equal(t, 0, func() int { return node.Stats().Connections })
	node.MustReply(request, 2, "1")
	wantNumbers(t, byIP, 1)
}

func echo(t testing.TB, node *rmrtest.Node) {
	done := make(chan struct{})
	t.Cleanup(func() { node.Close(); <-done })
	go func() {
		defer close(done)
		var m rmr.Message
		for node.Receive(context.Background(), &m) == nil {
			_ = node.Reply(context.Background(), &m, m.Type+1, m.Payload) // a missing reply fails the caller
		}
	}()
}

func TestManyConcurrentCalls(t *testing.T) {
	server := listen(t)
	client := listen(t).Route("rte|1|" + server.Addr())
	ctx := rmrtest.Context(t)
	const calls = 1000
	var wg sync.WaitGroup
	for i := range calls {
		wg.Go(func() {
			if reply, err := client.Call(ctx, numbered(i)); err != nil || !bytes.Equal(reply.Payload, numbered(i).Payload) {
				t.Errorf("call %d: got %+v, %v", i, reply, err)
			}
		})
	}
	requests := make([]*rmr.Message, calls)
	for i := range requests {
		requests[calls-1-i] = server.Next()
	}
	for _, m := range requests {
		server.MustReply(m, 2, string(m.Payload))
	}
	wg.Wait()
}

func TestCallTimeoutAndLateReply(t *testing.T) {
	var lost drops
	client, server := rmrtest.Listen(t, rmr.Config{Dropped: lost.add}), listen(t)
	hole, err := client.Wormhole(t.Context(), server.Addr())
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	if _, err := hole.Call(ctx, numbered(1)); !errors.Is(err, rmr.ErrTimeout) || !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
	request := server.Next()
	if !request.IsCall || request.CallID == 0 || len(request.XID) == 0 {
		t.Errorf("the request is %+v", request)
	}
	server.MustReply(request, 2, "late")
	await.Equal(t, 1, lost.count(rmr.DropUnexpectedReply))

	if _, err := client.Wormhole(t.Context(), unusedAddr(t)); !errors.Is(err, rmr.ErrPeerDown) {
		t.Errorf("a wormhole to nowhere gave %v", err)
	}
}

func TestSteadyStateAllocatesNothing(t *testing.T) {
	server := listen(t)
	echo(t, server)
	client := listen(t).Route("rte|1|" + server.Addr())
	ctx := rmrtest.Context(t)
	requests := []*rmr.Message{{Type: 1, Meid: "gnb1", XID: []byte("x"), Payload: make([]byte, 100)}, {Type: 1, Meid: "gnb2"}}
	var reply rmr.Message
	roundTrips := func() {
		for _, m := range requests {
			if err := errors.Join(client.Send(ctx, m), client.Receive(ctx, &reply)); err != nil {
				t.Fatal(err)
			}
		}
	}
	roundTrips()
	if allocs := testing.AllocsPerRun(500, roundTrips); allocs != 0 {
		t.Errorf("%v allocations in two round trips", allocs)
	}
}
