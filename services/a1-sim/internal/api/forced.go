package api

import (
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/ricstack/ricstack/pkg/httpapi"
)

const maxDelay = 24 * time.Hour

var (
	errForced   = errors.New("this answer was forced through the admin API")
	errStopping = httpapi.Errorf(http.StatusServiceUnavailable, "the server is stopping")
)

// forced is the misbehaviour that a tester has asked for. Zero means none.
type forced struct {
	code  atomic.Int64
	delay atomic.Int64 // a time.Duration
}

func (f *forced) clear() {
	f.code.Store(0)
	f.delay.Store(0)
}

// setCode takes the parameter "code", and returns it as it was given. Without it, it clears the code.
func (f *forced) setCode(c call) (string, error) {
	given := c.query.Get("code")
	code, err := strconv.ParseInt(given, 10, 64)
	// A 1xx is no final answer, and an HTTP status has three digits.
	if given != "" && (err != nil || code < 200 || code > 999) {
		return "", httpapi.Errorf(http.StatusBadRequest, "Parameter <code> must be a status from 200 to 999")
	}
	f.code.Store(code)
	return given, nil
}

// setDelay is setCode for the parameter "delay".
func (f *forced) setDelay(c call) (string, error) {
	given := c.query.Get("delay")
	seconds, err := strconv.ParseFloat(given, 64)
	if valid := err == nil && seconds >= 0 && seconds <= maxDelay.Seconds(); given != "" && !valid {
		return "", httpapi.Errorf(http.StatusBadRequest, "Parameter <delay> must be a number of seconds from 0 to %.0f", maxDelay.Seconds())
	}
	f.delay.Store(int64(seconds * float64(time.Second)))
	return given, nil
}

// How long a forced code lasts.
const (
	oneAnswer  = true
	untilReset = false
)

// injectFaults returns the step that waits out the forced delay, and then answers with the forced code.
func (s *server) injectFaults(once bool, problemOf func(status int) problem) handler {
	return func(call) error {
		if delay := time.Duration(s.forced.delay.Load()); delay > 0 {
			select {
			case <-time.After(delay):
			case <-s.Stopping:
				return errStopping
			}
		}
		code := s.forced.code.Load()
		if code != 0 && once {
			code = s.forced.code.Swap(0)
		}
		if code == 0 {
			return nil
		}
		return problemOf(int(code)).reply(int(code), errForced)
	}
}

// force calls set, and replies with the format filled with the value that was given, or with cleared.
func (c call) force(set func(call) (string, error), format, cleared string) error {
	given, err := set(c)
	switch {
	case err != nil:
		return err
	case given == "":
		return c.text(http.StatusOK, cleared)
	}
	return c.text(http.StatusOK, fmt.Sprintf(format, given))
}
