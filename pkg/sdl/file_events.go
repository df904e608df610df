package sdl

import (
	"context"
	"sync"
	"time"

	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/pkg/wake"
)

const (
	// eventPoll is how soon another process's events are seen. A client's own are seen at once.
	eventPoll = 20 * time.Millisecond
	// eventRetention is how long events stay in the file for a process that is held up.
	eventRetention = time.Minute
)

func recordEvents(tx sqldb.Tx, ns string, messages []message) error {
	if len(messages) == 0 {
		return nil
	}
	for _, m := range messages {
		_, err := tx.Exec(`INSERT INTO sdl_events (published, channel, message) VALUES ($1, $2, coalesce($3, x''))`,
			now(), blobName(ns, m.channel), []byte(m.text))
		if err != nil {
			return err
		}
	}
	_, err := tx.Exec(`DELETE FROM sdl_events WHERE published < $1`, now()-eventRetention.Milliseconds())
	return err
}

// An eventReader follows the file's events for as long as the client has subscriptions.
type eventReader struct {
	db      *sqldb.DB
	out     fanout
	woken   wake.Signal
	stopped chan struct{}
	running sync.WaitGroup

	mu        sync.Mutex
	following bool
	closed    bool
	last      int64 // the id of the last event passed on
}

func newEventReader(db *sqldb.DB) *eventReader {
	return &eventReader{db: db, woken: wake.New(), stopped: make(chan struct{})}
}

func (r *eventReader) subscribe(ctx context.Context, s *Subscription) (stop func(), err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case r.closed:
		err = ErrClosed
	case r.following: // what was published until now is for the earlier subscriptions alone
		err = r.read(ctx)
	default:
		r.last, _, err = sqldb.One(r.db.Read(ctx), sqldb.Column[int64], `SELECT coalesce(max(id), 0) FROM sdl_events`)
	}
	if err != nil {
		return nil, err
	}
	if !r.following {
		r.following = true
		r.running.Go(r.follow)
	}
	return r.out.add(s), nil
}

func (r *eventReader) follow() {
	tick := time.NewTicker(eventPoll)
	defer tick.Stop()
	for r.poll() {
		select {
		case <-tick.C:
		case <-r.woken:
		case <-r.stopped:
			return
		}
	}
}

func (r *eventReader) poll() (again bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.following = !r.out.empty()
	if r.following {
		_ = r.read(context.Background()) // the next poll gets what this one missed, or notes the gap
	}
	return r.following
}

// read needs the mutex.
func (r *eventReader) read(ctx context.Context) error {
	return r.db.Read(ctx).Each(func(row sqldb.Row) error {
		var id int64
		var name, text string
		if err := row.Scan(&id, &name, &text); err != nil {
			return err
		}
		if id != r.last+1 {
			r.out.noteGap()
		}
		r.last = id
		r.out.publish(name, text)
		return nil
	}, `SELECT id, channel, message FROM sdl_events WHERE id > $1 ORDER BY id`, r.last)
}

func (r *eventReader) close() {
	r.mu.Lock()
	r.closed = true
	r.mu.Unlock()
	close(r.stopped)
	r.running.Wait()
}
