package interop

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
)

// alphabet is the payload that the C peer writes and checks.
func alphabet(size int) []byte {
	return bytes.Repeat([]byte("abcdefghijklmnopqrstuvwxyz"), size/26+1)[:size]
}

// pair returns a Go node and a C peer that route type 1 to each other.
func pair(t *testing.T) (*rmrtest.Node, *peer) {
	node := rmrtest.Listen(t, rmr.Config{})
	c := startPeer(t, buildCPeer(t), "RMR_SEED_RT="+rmrtest.RouteFile(t, "rte|1|"+node.Addr())).awaitRoutes()
	return node.Route("rte|1|" + c.addr), c
}

func wantMessage(t *testing.T, m *rmr.Message, fields string, size int) {
	t.Helper()
	got := fmt.Sprintf("%d %d %s %s %s %s", m.Type, m.SubID, m.Meid, m.XID, m.Trace, m.Src)
	if got != fields || !bytes.Equal(m.Payload, alphabet(size)) {
		t.Fatalf("got %q with %d bytes, want %q with %d", got, len(m.Payload), fields, size)
	}
}

var (
	sizes   = []int{0, 1, 1500, 70_000, 8 << 20}
	fullXID = strings.Repeat("x", rmr.MaxXIDLen)
)

func TestGoSendsAndCReplies(t *testing.T) {
	node, c := pair(t)
	for _, size := range sizes {
		node.MustSend(&rmr.Message{Type: 1, SubID: 7, Meid: "gnb_1", XID: []byte(fullXID), Trace: []byte("trace"), Payload: alphabet(size)})
		c.tell("receive")
		c.want("type=1 sub=7 meid=gnb_1 xid=%s trace=trace src=%s len=%d intact=%[3]d", fullXID, node.Addr(), size)
		c.tell("reply 2 %d", size+5000)
		wantMessage(t, node.Next(), "2 7 gnb_1 "+fullXID+" trace "+c.addr, size+5000)
		c.want("state=0")
	}
}

func TestCSendsAndGoReplies(t *testing.T) {
	node, c := pair(t)
	for _, size := range sizes {
		c.tell("send 1 7 gnb_1 %s trace %d", fullXID, size)
		m := node.Next()
		c.want("state=0")
		wantMessage(t, m, "1 7 gnb_1 "+fullXID+" trace "+c.addr, size)
		node.MustReply(m, 2, string(alphabet(size+5000)))
		c.tell("receive")
		c.want("type=2 sub=7 meid=gnb_1 xid=%s trace=trace src=%s len=%d intact=%[3]d", fullXID, node.Addr(), size+5000)
	}
}

func TestCForwardsOurMessageIntact(t *testing.T) {
	node, c := pair(t)
	node.MustSend(rmr.NewMessage(1, alphabet(30)))
	c.ask("receive")
	c.ask("forward")
	wantMessage(t, node.Next(), "1 -1    "+c.addr, 30)
}

func TestGoCallsC(t *testing.T) {
	node, c := pair(t)
	ctx := rmrtest.Context(t)
	hole, err := node.Wormhole(ctx, c.addr)
	if err != nil {
		t.Fatal(err)
	}
	c.tell("echo 2")
	for _, call := range []func() (*rmr.Message, error){
		func() (*rmr.Message, error) { return node.Call(ctx, rmr.NewMessage(1, alphabet(10))) },
		func() (*rmr.Message, error) { return hole.Call(ctx, rmr.NewMessage(99, alphabet(10))) },
	} {
		if reply, err := call(); err != nil || !bytes.Equal(reply.Payload, alphabet(10)) {
			t.Fatalf("got %+v, %v", reply, err)
		}
	}
	c.want("2")
}

func TestCCallsGo(t *testing.T) {
	node, c := pair(t)
	for _, call := range []string{"call", "mt_call", "wh_call " + node.Addr()} {
		c.tell("%s 1 -1 - xid-1 - 10", call)
		request := node.Next()
		if !request.IsCall {
			t.Errorf("%s: the request is not marked as a call", call)
		}
		node.MustReply(request, 2, string(alphabet(20)))
		c.want("type=2 sub=-1 meid= xid=xid-1 trace= src=%s len=20 intact=20", node.Addr())
	}
}

func TestBurstsInBothDirections(t *testing.T) {
	const count = 4000 // the C library discards past 4095 unread messages
	node, c := pair(t)
	for range count {
		node.MustSend(rmr.NewMessage(1, alphabet(100)))
	}
	if got := c.ask("drain %d", count); !strings.HasPrefix(got, fmt.Sprint(count, " ")) {
		t.Errorf("C received %s", got)
	}
	c.tell("flood %d 100", 10*count)
	for range 10 * count {
		if m := node.Next(); len(m.Payload) != 100 {
			t.Fatalf("got %+v", m)
		}
	}
	c.want("%d", 10*count)
}

func TestGoManagesTheRoutesOfC(t *testing.T) {
	manager, target := rmrtest.Listen(t, rmr.Config{}), rmrtest.Listen(t, rmr.Config{})
	c := startPeer(t, buildCPeer(t), "RMR_RTG_SVC="+manager.Addr(), fmt.Sprint("RMR_CTL_PORT=", realtest.FreePort(t)))
	request, err := rmr.ParseTableRequest(manager.Next())
	if err != nil || request.Process != c.addr {
		t.Fatalf("got %+v, %v", request, err)
	}

	table := &rmr.Table{Routes: map[rmr.Key]rmr.Route{{Type: 2, SubID: -1}: {ByMeid: true}}, Owners: map[string]string{}}
	for i := range 500 { // many messages' worth
		table.Routes[rmr.Key{Type: 1, SubID: int32(i)}] = rmr.Route{Groups: [][]string{{target.Addr()}}}
		table.Owners[fmt.Sprintf("%031d", i)] = target.Addr()
	}
	if err := manager.PushTable(t.Context(), request.Control, "t1", table); err != nil {
		t.Fatal(err)
	}
	for answers := 0; answers < 2; {
		if m := manager.Next(); m.Type == rmr.TypeRouteTableState {
			if state, err := rmr.ParseTableState(m); err != nil || state != (rmr.TableState{ID: "t1"}) {
				t.Fatalf("C answered %q", m.Payload)
			}
			answers++
		}
	}
	meid := fmt.Sprintf("%031d", 499)
	await.Equal(t, "state=0", func() string { return c.ask("send 2 -1 %s - - 3", meid) })
	wantMessage(t, target.Next(), "2 -1 "+meid+"   "+c.addr, 3)
	for sub := range 500 {
		c.tell("send 1 %d - - - 3", sub)
		c.want("state=0")
		wantMessage(t, target.Next(), fmt.Sprintf("1 %d    %s", sub, c.addr), 3)
	}
}
