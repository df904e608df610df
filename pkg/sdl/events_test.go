package sdl_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/sdl"
)

func testPublishVariants(f fixture) {
	in := listen(f, f.other, "c", "d")
	as := func(event string) sdl.Namespace { return f.ns.Publishing("c", event) }

	must(f, as("1").Publishing("d", "2").Publishing("unheard", "x").Publishing("c", "3", "").Set(f.ctx, "k", one))
	in.expect("c: 1, 3, ", "d: 2")

	// Events keep their order, so one that was wrongly published would come before the next.
	want(f, false)(as("no").SetIf(f.ctx, "k", two, two))
	want(f, true)(as("set if").SetIf(f.ctx, "k", one, two))
	want(f, false)(as("no").SetIfAbsent(f.ctx, "k", one))
	want(f, true)(as("set if absent").SetIfAbsent(f.ctx, "j", one))
	want(f, false)(as("no").RemoveIf(f.ctx, "k", one))
	want(f, true)(as("remove if").RemoveIf(f.ctx, "k", two))
	must(f, as("no").Remove(f.ctx, "k", "never there"))
	must(f, as("remove").Remove(f.ctx, "k", "j", "never there"))
	must(f, as("no").RemoveAll(f.ctx))
	must(f, as("add member").AddMember(f.ctx, "g", "m"))
	must(f, errorOf(as("no").TryLock(f.ctx, "l", await.Timeout)))
	fails(f, sdl.ErrNotAGroup, as("no").AddMember(f.ctx, "l", "m"))
	must(f, as("remove all").RemoveAll(f.ctx))
	must(f, f.client.Namespace("elsewhere").Publish(f.ctx, "c", "no"))
	must(f, f.ns.Publish(f.ctx, "c", "\x00\xff"))
	in.expect("c: set if", "c: set if absent", "c: remove if", "c: remove", "c: add member", "c: remove all", "c: \x00\xff")
}

func testBadEvents(f fixture) {
	fails(f, sdl.ErrBadEvent, f.ns.Publishing("c", "a___b").Set(f.ctx, "k", one))
	fails(f, sdl.ErrBadEvent, f.ns.Publishing("c", "a_", "b").Set(f.ctx, "k", one))
	want(f, []string{})(f.ns.Keys(f.ctx, ""))

	in := listen(f, f.other, "c")
	must(f, f.ns.Publish(f.ctx, "c", "", "_a", "__b__"))
	in.expect("c: , _a, __b__")
}

func testSlowHandler(f fixture) {
	stuck := make(chan struct{})
	defer close(stuck)
	must(f, errorOf(f.other.Subscribe(f.ctx, func(string, ...string) { <-stuck }, "c")))
	in := listen(f, f.other, "c")
	for i := range 5 {
		must(f, f.ns.Publish(f.ctx, "c", strconv.Itoa(i)))
	}
	in.expect("c: 0", "c: 1", "c: 2", "c: 3", "c: 4")
}

func testSubscribingInHandler(f fixture) {
	self, inner := make(chan *sdl.Subscription, 1), make(chan inbox, 2)
	outer, err := f.other.Subscribe(f.ctx, func(string, ...string) {
		inner <- listen(f, f.other, "c")
		(<-self).Close()
	}, "c")
	must(f, err)
	must(f, f.ns.Publish(f.ctx, "c", "first"))
	in := await.Receive(f, inner)
	self <- outer
	must(f, f.ns.Publish(f.ctx, "c", "second"))
	in.expect("c: second")
	if len(inner) > 0 {
		f.Error("the closed subscription's handler was called again")
	}
}

func testOnlyLaterEvents(f fixture) {
	must(f, f.ns.Publish(f.ctx, "c", "before both"))
	first := listen(f, f.other, "c")
	must(f, f.ns.Publish(f.ctx, "c", "between"))
	second := listen(f, f.other, "c", "c")
	must(f, f.ns.Publish(f.ctx, "c", "after"))
	must(f, f.ns.Publish(f.ctx, "c", "last"))
	first.expect("c: between", "c: after")
	second.expect("c: after", "c: last")
	if len(first.Gaps())+len(second.Gaps()) > 0 {
		f.Error("a gap was reported where there is none")
	}
}

func TestSlowHandlerDropsAreCounted(t *testing.T) {
	for name, c := range map[string]struct {
		event string
		room  int
	}{"by count": {"e", 16384}, "by size": {strings.Repeat("e", 1<<20), 64}} {
		t.Run(name, func(t *testing.T) {
			client := sdl.InMemory()
			defer client.Close()
			ns, called := client.Namespace("ns"), make(chan struct{})
			sub, err := ns.Subscribe(t.Context(), func(string, ...string) {
				close(called)
				<-t.Context().Done()
			}, "c")
			must(t, err)
			must(t, ns.Publish(t.Context(), "c", c.event))
			await.Receive(t, called)
			for range c.room + 3 {
				must(t, ns.Publish(t.Context(), "c", c.event))
			}
			await.Receive(t, sub.Gaps())
			want(t, uint64(3))(sub.Dropped(), nil)
		})
	}
}
