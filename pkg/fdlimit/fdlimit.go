// Package fdlimit divides a process's file descriptors among the things that clients can make it open. Each
// keeps within its share, so that none of them can take the descriptors that /healthz and the stores need.
package fdlimit

import (
	"math"
	"syscall"
)

// usualLimit stands in if the system does not tell.
const usualLimit = 1024

// Share returns the limit on open files divided by parts, and at least 1. HTTP connections get a third and
// RMR's a quarter. Go has raised the limit as far as it may before main runs.
func Share(parts int) int {
	var limit syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit); err != nil {
		limit.Cur = usualLimit
	}
	return max(int(min(limit.Cur, math.MaxInt32))/parts, 1)
}
