package rmr

import (
	"context"
	"sync"

	"github.com/ricstack/ricstack/pkg/wake"
)

// An inbox holds received frames, still encoded, until Receive takes them. Readers append to one
// buffer while receivers work through the other, and the two are swapped when that one is used up.
type inbox struct {
	limit    int
	ready    wake.Signal // there is a frame
	hasSpace wake.Signal
	closed   chan struct{}
	close    func()

	mu                sync.Mutex
	filling, emptying frameBuffer
	next, run         int // the position in emptying, in bytes and in runs
	receivers         int // how many are waiting
	names             names
}

// A frameBuffer is frames back to back, with the connection that each run of them came from.
type frameBuffer struct {
	frames []byte
	runs   []run
}

type run struct {
	end int
	via *conn
}

func newInbox(limit int) *inbox {
	in := &inbox{limit: limit, ready: wake.New(), hasSpace: wake.New(), closed: make(chan struct{}), names: names{}}
	in.close = sync.OnceFunc(func() { close(in.closed) })
	return in
}

// push copies checked frames in, waiting while the inbox is full.
func (in *inbox) push(frames []byte, via *conn) error {
	in.mu.Lock()
	for in.full() {
		in.mu.Unlock()
		select {
		case <-in.hasSpace:
		case <-in.closed:
			return ErrClosed
		}
		defer in.hasSpace.Raise() // for the next in line
		in.mu.Lock()
	}
	in.filling.frames = append(in.filling.frames, frames...)
	in.filling.runs = append(in.filling.runs, run{len(in.filling.frames), via})
	receiverWaits := in.receivers > 0
	in.mu.Unlock()
	if receiverWaits {
		in.ready.Raise()
	}
	return nil
}

// full gives each of the two buffers half of the limit.
func (in *inbox) full() bool { return 2*len(in.filling.frames) >= in.limit }

func (in *inbox) pop(ctx context.Context, m *Message) error {
	in.mu.Lock()
	defer in.mu.Unlock()
	for in.next == len(in.emptying.frames) && !in.swap() {
		if err := in.wait(ctx); err != nil {
			return err
		}
	}
	f := frame(in.emptying.frames[in.next:])
	f = f[:le.Uint32(f)]
	f.decode(m, in.names)
	m.via = in.emptying.runs[in.run].via
	in.next += len(f)
	if in.next == in.emptying.runs[in.run].end {
		in.run++
	}
	if in.receivers > 0 && (in.next < len(in.emptying.frames) || len(in.filling.frames) > 0) {
		in.ready.Raise()
	}
	return nil
}

// swap reports whether there were frames to swap in.
func (in *inbox) swap() bool {
	if cap(in.emptying.frames) > in.limit+maxReadBuffer { // grown for one large message
		in.emptying, in.next, in.run = frameBuffer{}, 0, 0
	}
	if len(in.filling.frames) == 0 {
		return false
	}
	if in.full() {
		in.hasSpace.Raise()
	}
	clear(in.emptying.runs)
	in.filling, in.emptying = frameBuffer{in.emptying.frames[:0], in.emptying.runs[:0]}, in.filling
	in.next, in.run = 0, 0
	return true
}

// wait releases in.mu until there may be a frame.
func (in *inbox) wait(ctx context.Context) (err error) {
	in.receivers++
	in.mu.Unlock()
	select {
	case <-in.ready:
	case <-in.closed:
		err = ErrClosed
	case <-ctx.Done():
		err = ended(ctx, ErrTimeout)
	}
	in.mu.Lock()
	in.receivers--
	return err
}
