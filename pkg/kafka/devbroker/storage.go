package devbroker

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"strings"

	"github.com/sirupsen/logrus"
	"github.com/twmb/franz-go/pkg/kfake"
)

// storage makes up for kfake, which only logs a failed write of a topic or an offset, and then
// acknowledges it. It is kfake's logger, and so hears of the failure before the answer is sent.
type storage struct {
	log    logrus.FieldLogger // may be nil
	failed context.Context
	fail   context.CancelCauseFunc
}

func newStorage(log logrus.FieldLogger) *storage {
	s := &storage{log: log}
	s.failed, s.fail = context.WithCancelCause(context.Background())
	return s
}

func (s *storage) Logf(level kfake.LogLevel, format string, args ...any) {
	if level > kfake.LogLevelWarn {
		return
	}
	if strings.HasPrefix(format, "persist ") {
		s.fail(fmt.Errorf("the Kafka broker cannot write: %s", fmt.Sprintf(format, args...)))
	}
	if s.log != nil {
		s.log.Warnf(format, args...)
	}
}

// A guardedListener's connections send nothing once the storage has failed.
type guardedListener struct {
	net.Listener
	storage *storage
}

func (l guardedListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return guardedConn{conn, l.storage}, nil
}

type guardedConn struct {
	net.Conn
	storage *storage
}

func (c guardedConn) Write(answer []byte) (int, error) {
	if err := context.Cause(c.storage.failed); err != nil {
		_ = c.Close()
		return 0, err
	}
	return c.Conn.Write(answer)
}

// prepareFolder readies what an earlier broker has left, if there is a folder.
func prepareFolder(dir string) error {
	if dir == "" {
		return nil
	}
	// kfake would prefer the password that it saved to the one in the options.
	if err := os.Remove(filepath.Join(dir, "sasl.json")); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return trimLogs(dir)
}

// trimLogs cuts a half-written entry off kfake's logs of offsets and of producers. kfake reads up to
// such an entry but appends after it, and so would never again find what it stores.
func trimLogs(dir string) error {
	for _, name := range []string{"groups.log", "pids.log"} {
		path := filepath.Join(dir, name)
		log, err := os.ReadFile(path)
		if whole := wholeEntries(log); err == nil && whole < len(log) {
			err = os.Truncate(path, int64(whole))
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// wholeEntries returns how many bytes of a log are good. An entry is, with little-endian numbers:
//
//	length (4) | CRC-32C of the rest (4) | version (2) and data, of that length
func wholeEntries(log []byte) (size int) {
	const header = 8
	for rest := log; len(rest) >= header; rest = log[size:] {
		length := int64(binary.LittleEndian.Uint32(rest))
		if length < 2 || length > int64(len(rest)-header) ||
			crc32.Checksum(rest[header:header+length], crc32.MakeTable(crc32.Castagnoli)) != binary.LittleEndian.Uint32(rest[4:]) {
			break
		}
		size += header + int(length)
	}
	return size
}
