package httpapi

import (
	"io"
	"net/http"
	"sync/atomic"

	"github.com/gin-gonic/gin"
	"golang.org/x/sync/semaphore"
)

// The limits on one body and on the requests in progress still allow 16 GiB of bodies, and a document
// takes up to a hundred times its size once it is parsed. So large bodies share two more limits, which
// hold up no small one.
const (
	smallBody = 16 << 10
	// maxHeld is what may have been read of large bodies, beyond their first smallBody bytes.
	maxHeld = 128 << 20
	// maxHandled is how much of them is handled at once. The others wait their turn.
	maxHandled = 6 << 20
)

// A room is a server's space for large bodies.
type room struct {
	held    atomic.Int64
	handled *semaphore.Weighted
}

// A share is what one request has of the room, until its handler returns.
type share struct {
	room          *room
	held, handled int64
}

type shareKey struct{}

func shareOf(c *gin.Context) *share {
	if s, ok := c.Get(shareKey{}); ok {
		return s.(*share)
	}
	return &share{room: newRoom()} // the handler is called by something other than a Server
}

func newRoom() *room { return &room{handled: semaphore.NewWeighted(maxHandled)} }

func (r *room) enter(c *gin.Context) (leave func()) {
	s := &share{room: r}
	c.Set(shareKey{}, s)
	return func() {
		if s.held+s.handled > 0 {
			r.held.Add(-s.held)
			r.handled.Release(s.handled)
		}
	}
}

// holding counts a body as it arrives, so that a slow sender has only what it has sent.
type holding struct {
	c    *gin.Context
	body io.Reader
	read int64
}

func (h *holding) Read(p []byte) (int, error) {
	n, err := h.body.Read(p)
	h.read += int64(n)
	if h.read <= smallBody {
		return n, err
	}
	s, more := shareOf(h.c), min(int64(n), h.read-smallBody)
	if s.room.held.Add(more) > maxHeld {
		s.room.held.Add(-more - s.held) // at once, or those that arrive along with it would be refused too
		s.held = 0
		h.c.Header("Retry-After", "1")
		return 0, Errorf(http.StatusTooManyRequests, "more than %d MiB of large bodies are in progress", maxHeld>>20)
	}
	s.held += more
	return n, err
}

// AwaitTurn waits until a body of this size may be handled. [ReadBody] calls it; a handler calls it
// again before it unpacks that body into something larger.
func AwaitTurn(c *gin.Context, size int) error {
	if size <= smallBody {
		return nil
	}
	s, wanted := shareOf(c), int64(min(size, maxHandled))
	if wanted <= s.handled {
		return nil
	}
	s.room.handled.Release(s.handled) // two that each kept a part could wait for each other
	s.handled = 0
	if !s.room.handled.TryAcquire(wanted) {
		if err := s.room.handled.Acquire(c.Request.Context(), wanted); err != nil {
			return &Error{Status: http.StatusServiceUnavailable, Detail: "the request ended while it waited for other large ones", Cause: err}
		}
	}
	s.handled = wanted
	return nil
}
