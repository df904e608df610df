package harness

import (
	"fmt"
	"strings"
	"testing"
)

// PeakMiB returns the highest resident size that the daemon's process has had. It needs Linux.
func (d *Daemon) PeakMiB() float64 {
	d.t.Helper()
	return MiB(d.t, d.PID(), "status", "VmHWM")
}

// MiB returns a size that Linux keeps of a process: the field of that file in its folder under /proc.
func MiB(t testing.TB, pid int, file, field string) float64 {
	t.Helper()
	_, rest, _ := strings.Cut(ReadFile(t, fmt.Sprintf("/proc/%d/%s", pid, file)), "\n"+field+":")
	var kib float64
	if _, err := fmt.Sscan(rest, &kib); err != nil {
		t.Fatalf("read %s: %v", field, err)
	}
	return kib / 1024
}
