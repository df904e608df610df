package sdl

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"
)

// A pipeline lets concurrent callers share round trips. A command that finds the connection free is sent
// at once by its own caller, who so pays nothing; those that come meanwhile go out together when it
// has been answered. (go-redis's own AutoPipeline is marked experimental.)
type pipeline struct {
	client *redis.Client

	mu      sync.Mutex
	busy    bool
	waiting *group

	// These belong to whoever has set busy.
	conn     *redis.Conn
	answered time.Time
}

// reuseTime is how long after an answer a connection is used without asking the kernel whether it
// is still open, which the pool does each time that it hands one out.
const reuseTime = time.Millisecond

// A group is the commands that share a round trip.
type group struct {
	calls []call
	done  chan struct{}
}

type call struct {
	ctx context.Context
	cmd redis.Cmder
}

// do runs cmd. After an error, cmd may still be in use and must be left alone.
func (p *pipeline) do(ctx context.Context, cmd redis.Cmder) error {
	g := p.join(call{ctx, cmd})
	if g == nil {
		err := p.roundTrip(func(conn *redis.Conn) error { return conn.Process(ctx, cmd) })
		if next := p.next(); next != nil {
			go p.drain(next)
		}
		return err
	}
	select {
	case <-g.done:
		return cmd.Err()
	case <-ctx.Done():
		return ctx.Err()
	}
}

// join returns the group that will carry the call, or nil if the caller now has the connection.
func (p *pipeline) join(c call) *group {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.busy {
		p.busy = true
		return nil
	}
	if p.waiting == nil {
		p.waiting = &group{done: make(chan struct{})}
	}
	p.waiting.calls = append(p.waiting.calls, c)
	return p.waiting
}

// next returns the group that waits, and frees the connection if there is none.
func (p *pipeline) next() *group {
	p.mu.Lock()
	defer p.mu.Unlock()
	g := p.waiting
	p.waiting = nil
	p.busy = g != nil
	return g
}

func (p *pipeline) drain(g *group) {
	for ; g != nil; g = p.next() {
		p.send(g.calls)
		close(g.done)
		runtime.Gosched() // callers that come straight back then make the next group
	}
}

// send leaves each command's outcome in the command. No one caller's context may cut the round trip short.
func (p *pipeline) send(calls []call) {
	_ = p.roundTrip(func(conn *redis.Conn) error {
		pipe := conn.Pipeline()
		for _, c := range calls {
			if err := c.ctx.Err(); err != nil {
				c.cmd.SetErr(err)
			} else {
				_ = pipe.Process(c.ctx, c.cmd) // only queues it
			}
		}
		cmds, err := pipe.Exec(context.Background())
		if err != nil && !slices.ContainsFunc(cmds, func(cmd redis.Cmder) bool { return cmd.Err() != nil }) {
			for _, cmd := range cmds { // none was sent, and none must pass for done
				cmd.SetErr(err)
			}
		}
		return err
	})
}

// roundTrip is for whoever has set busy. It keeps its connection for as long as calls follow closely and succeed.
func (p *pipeline) roundTrip(exchange func(*redis.Conn) error) error {
	if time.Since(p.answered) > reuseTime {
		if p.conn != nil {
			_ = p.conn.Close() // back to the pool, which discards a broken one
		}
		p.conn = p.client.Conn()
	}
	err := exchange(p.conn)
	p.answered = time.Now()
	if err != nil {
		p.answered = time.Time{}
	}
	return err
}
