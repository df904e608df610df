package spool

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestBufferInMemoryAndOnDisk(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	var b Buffer
	defer b.Close()
	var want []byte
	for i := range byte(4) {
		chunk := bytes.Repeat([]byte{i}, inMemory/2)
		want = append(want, chunk...)
		if _, err := b.Write(chunk); err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(b.Section(1, b.Size())); err != nil || !bytes.Equal(got, want[1:]) {
			t.Fatalf("after %d bytes: read %d, %v", len(want), len(got), err)
		}
	}
	if left, _ := os.ReadDir(dir); b.file == nil || len(left) > 0 {
		t.Errorf("want an open file without a name; have %v and %v", b.file, left)
	}
}

func TestBufferNamesDiskFailure(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "missing"))
	if _, err := new(Buffer).Write(make([]byte, inMemory+1)); !errors.Is(err, ErrDisk) {
		t.Errorf("got %v", err)
	}
}
