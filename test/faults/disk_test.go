package faults

import (
	"os"
	"path/filepath"
	"testing"
)

// A disk is a daemon's DATA_DIR, which can be made full. Where the test may mount, it is a small tmpfs
// that gets filled. Elsewhere the daemon's file size limit is set to 0. The machine's disk is never filled.
type disk struct {
	t       testing.TB
	dir     string
	mounted bool
}

func newDisk(t testing.TB) *disk {
	d := &disk{t: t, dir: t.TempDir()}
	// The soak's files would outgrow it, and their pages would count as memory.
	d.mounted = *soakTime == 0 && mountSmall(t, d.dir)
	return d
}

func (d *disk) ballast() string { return filepath.Join(d.dir, "ballast") }

// fill takes all room from the process that uses the disk, and returns how to give it back.
func (d *disk) fill(pid int) (free func()) {
	d.t.Helper()
	if !d.mounted {
		return forbidWrites(d.t, pid)
	}
	file, err := os.Create(d.ballast())
	if err != nil {
		d.t.Fatal(err)
	}
	defer file.Close()
	block := make([]byte, 1<<20)
	for err == nil {
		_, err = file.Write(block)
	}
	return func() {
		if err := os.Remove(d.ballast()); err != nil {
			d.t.Fatal(err)
		}
	}
}

func (d *disk) wipe() {
	d.t.Helper()
	files, err := filepath.Glob(filepath.Join(d.dir, "*"))
	for i := 0; i < len(files) && err == nil; i++ {
		err = os.RemoveAll(files[i])
	}
	if err != nil {
		d.t.Fatal(err)
	}
}
