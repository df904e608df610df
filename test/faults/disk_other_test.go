//go:build !linux

package faults

import "testing"

func isolateMounts() {}

func mountSmall(testing.TB, string) bool { return false }

func forbidWrites(t testing.TB, _ int) func() {
	t.Skip("a full disk needs Linux")
	return nil
}
