package harness

import (
	"fmt"
	"strings"
)

// PeakMiB returns the highest resident size that the daemon's process has had. It needs Linux.
func (d *Daemon) PeakMiB() float64 {
	d.t.Helper()
	_, rest, _ := strings.Cut(ReadFile(d.t, fmt.Sprintf("/proc/%d/status", d.PID())), "VmHWM:")
	var kib float64
	if _, err := fmt.Sscan(rest, &kib); err != nil {
		d.t.Fatalf("read VmHWM: %v", err)
	}
	return kib / 1024
}
