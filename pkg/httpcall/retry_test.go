package httpcall_test

import (
	"context"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ricstack/ricstack/pkg/httpcall"
)

func TestRetry(t *testing.T) {
	const hang = -1
	for name, c := range map[string]struct {
		answers []int
		want    int
		atLeast time.Duration
	}{
		"until success":            {answers: []int{503, 408, 200}, want: 0},
		"not after a final answer": {answers: []int{500, 400}, want: 400},
		"after Retry-After":        {answers: []int{429, 200}, want: 0, atLeast: 7 * time.Second},
		"until the time is up":     {answers: []int{502, hang}, want: 502, atLeast: time.Minute},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
				defer cancel()
				start := time.Now()
				calls := 0
				err := httpcall.Retry(ctx, httpcall.Temporary, func() error {
					status := c.answers[calls]
					calls++
					switch status {
					case hang:
						<-ctx.Done()
						return ctx.Err()
					case http.StatusOK:
						return nil
					case http.StatusTooManyRequests:
						return &httpcall.StatusError{Status: status, Header: http.Header{"Retry-After": {"7"}}}
					}
					return &httpcall.StatusError{Status: status}
				})
				if httpcall.Status(err) != c.want || (err == nil) != (c.want == 0) || calls != len(c.answers) || time.Since(start) < c.atLeast {
					t.Errorf("got %v after %d calls and %v", err, calls, time.Since(start))
				}
			})
		})
	}
}
