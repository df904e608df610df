package httpcall

import (
	"errors"
	"net/http"
	"strconv"
	"time"

	"github.com/ricstack/ricstack/pkg/allow"
)

// maxRetryAfter keeps a mistaken header from holding up a peer's messages for days.
const maxRetryAfter = 10 * time.Minute

// Temporary reports whether a call that failed may succeed later: it got no answer, or 408, 429 or a 5xx.
// Any other status is final, and so is a URL that may not be called.
func Temporary(err error) bool {
	if err == nil || errors.Is(err, allow.ErrRefused) {
		return false
	}
	status := Status(err)
	return status == 0 || status == http.StatusRequestTimeout || status == http.StatusTooManyRequests || status >= 500
}

// RetryAfter returns how long the answer in err's chain asks the caller to wait, up to ten minutes, or 0.
// The header holds seconds or a date (RFC 9110, 10.2.3).
func RetryAfter(err error) time.Duration {
	answer, ok := errors.AsType[*StatusError](err)
	if !ok {
		return 0
	}
	header := answer.Header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(header, 10, 31); err == nil || errors.Is(err, strconv.ErrRange) {
		return min(time.Duration(seconds)*time.Second, maxRetryAfter)
	}
	if date, err := http.ParseTime(header); err == nil {
		return min(max(time.Until(date), 0), maxRetryAfter)
	}
	return 0
}
