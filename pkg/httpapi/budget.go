package httpapi

import (
	"io"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/gin-gonic/gin"
	"golang.org/x/sync/semaphore"

	"github.com/ricstack/ricstack/pkg/stall"
)

// The limits on one body and on the requests in progress still allow 16 GiB of bodies, and a document
// takes up to a hundred times its size once it is parsed. So large bodies share two more limits, which
// hold up no small one.
const (
	smallBody = 16 << 10
	// maxHeld is what may have been read of large bodies, beyond their first smallBody bytes.
	maxHeld = 128 << 20
	// maxHandled is how much of them is handled at once. The others wait, for at most maxBudgetWait.
	maxHandled    = 6 << 20
	maxBudgetWait = 30 * time.Second
)

// A bodyBudget is a server's memory for large bodies.
type bodyBudget struct {
	held    atomic.Int64
	handled *semaphore.Weighted
}

func newBodyBudget() *bodyBudget { return &bodyBudget{handled: semaphore.NewWeighted(maxHandled)} }

// A bodyShare is what one request has of the budget.
type bodyShare struct {
	budget        *bodyBudget
	held, handled int64
}

type bodyShareKey struct{}

// open gives a request its share, which starts empty.
func (b *bodyBudget) open(c *gin.Context) (release func()) {
	share := &bodyShare{budget: b}
	c.Set(bodyShareKey{}, share)
	return func() {
		b.held.Add(-share.held)
		share.releaseHandled()
	}
}

func bodyShareOf(c *gin.Context) *bodyShare {
	if share, ok := c.Get(bodyShareKey{}); ok {
		return share.(*bodyShare)
	}
	return &bodyShare{budget: newBodyBudget()} // the handler is called by something other than a Server
}

func (s *bodyShare) releaseHandled() {
	if s.handled > 0 {
		s.budget.handled.Release(s.handled)
		s.handled = 0
	}
}

// A countedBody is charged to the budget as it arrives, so that a slow sender has only what it has sent.
type countedBody struct {
	c    *gin.Context
	body io.Reader
	read int64
}

func (b *countedBody) Read(p []byte) (int, error) {
	n, err := b.body.Read(p)
	b.read += int64(n)
	if b.read <= smallBody {
		return n, err
	}
	share := bodyShareOf(b.c)
	more := min(int64(n), b.read-smallBody)
	if share.budget.held.Add(more) > maxHeld {
		share.budget.held.Add(-more - share.held) // at once, or those that arrive along with it would be refused too
		share.held = 0
		b.c.Header("Retry-After", "1")
		return 0, Errorf(http.StatusTooManyRequests, "more than %d MiB of large bodies are in progress", maxHeld>>20)
	}
	share.held += more
	return n, err
}

// AwaitTurn waits until a body of this size may be handled, and answers 429 after 30 s. [ReadBody] calls
// it; a handler calls it again before it unpacks that body into something larger.
func AwaitTurn(c *gin.Context, size int) error {
	if size <= smallBody {
		return nil
	}
	share := bodyShareOf(c)
	wanted := int64(min(size, maxHandled))
	if wanted <= share.handled {
		return nil
	}
	share.releaseHandled() // two that each kept a part could wait for each other
	ctx, cancel := stall.WithTimeout(c.Request.Context(), maxBudgetWait)
	defer cancel()
	if err := share.budget.handled.Acquire(ctx, wanted); err != nil {
		if c.Request.Context().Err() != nil {
			return &Error{Status: http.StatusServiceUnavailable, Detail: "the request ended while it waited for other large ones", Cause: err}
		}
		c.Header("Retry-After", "1")
		return Errorf(http.StatusTooManyRequests, "other large bodies have kept this one waiting for %v", maxBudgetWait)
	}
	share.handled = wanted
	c.Writer = releasingWriter{c.Writer, share}
	return nil
}

// A releasingWriter lets the next large body be handled as soon as the answer begins. How long the answer
// takes is up to the client.
type releasingWriter struct {
	gin.ResponseWriter
	share *bodyShare
}

func (w releasingWriter) Write(p []byte) (int, error) {
	w.share.releaseHandled()
	return w.ResponseWriter.Write(p)
}

func (w releasingWriter) WriteString(text string) (int, error) {
	w.share.releaseHandled()
	return w.ResponseWriter.WriteString(text)
}

// Unwrap is for [http.ResponseController].
func (w releasingWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
