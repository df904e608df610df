// Package spool holds bytes that must be complete before they are passed on: in memory while they are
// few, and otherwise in a temporary file that vanishes with the process. Start with [Buffer].
package spool

import (
	"bytes"
	"errors"
	"io"
	"os"
	"sync"

	"github.com/ricstack/ricstack/pkg/fault"
)

// inMemory is the size past which a buffer moves to a file.
const inMemory = 2 << 20

// spare has the memory of closed buffers, which has grown only as far as their contents needed.
var spare = sync.Pool{New: func() any { return new([]byte) }}

// ErrDisk is wrapped by every failure to write, which says nothing about what was being written.
var ErrDisk = errors.New("spool: the temporary file failed")

// A Buffer is written once and then read any number of times. The zero value is ready.
type Buffer struct {
	memory []byte
	file   *os.File
	size   int64
}

// Write appends p. The file is made in TMPDIR.
func (b *Buffer) Write(p []byte) (int, error) {
	if b.file == nil && len(b.memory)+len(p) <= inMemory {
		if b.memory == nil {
			b.memory = *spare.Get().(*[]byte)
		}
		b.memory = append(b.memory, p...)
	} else if err := b.spill(p); err != nil {
		return 0, fault.New(ErrDisk, "write a temporary file: %w", err)
	}
	b.size += int64(len(p))
	return len(p), nil
}

func (b *Buffer) spill(p []byte) (err error) {
	if b.file == nil {
		if b.file, err = os.CreateTemp("", "ricstack-spool-"); err != nil {
			return err
		}
		_, err = b.file.Write(b.memory)
		if err = errors.Join(err, os.Remove(b.file.Name())); err != nil {
			return err
		}
		b.release()
	}
	_, err = b.file.Write(p)
	return err
}

// Size returns the number of bytes written.
func (b *Buffer) Size() int64 { return b.size }

// Section returns a reader of the bytes from one offset up to another.
func (b *Buffer) Section(from, to int64) *io.SectionReader {
	if b.file != nil {
		return io.NewSectionReader(b.file, from, to-from)
	}
	return io.NewSectionReader(bytes.NewReader(b.memory), from, to-from)
}

// Reader returns a reader of everything.
func (b *Buffer) Reader() *io.SectionReader { return b.Section(0, b.size) }

func (b *Buffer) release() {
	if b.memory != nil {
		spare.Put(new(b.memory[:0]))
		b.memory = nil
	}
}

// Close releases the bytes, and leaves an empty buffer. Its readers must not be used again.
func (b *Buffer) Close() error {
	b.release()
	file := b.file
	*b = Buffer{}
	if file != nil {
		return file.Close()
	}
	return nil
}
