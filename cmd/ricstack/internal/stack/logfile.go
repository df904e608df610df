package stack

import (
	"os"
	"slices"
	"strings"
)

// maxLogSize is the size at which a log becomes NAME.log.1, replacing the one before.
const maxLogSize = 16 << 20

// A logWriter takes one process's output, from one goroutine at a time.
type logWriter struct {
	file *os.File
	size int64
}

func openLog(path string) (*logWriter, error) {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_APPEND|os.O_WRONLY, 0o640)
	if err != nil {
		return nil, err
	}
	w := &logWriter{file: file}
	if info, err := file.Stat(); err == nil {
		w.size = info.Size()
	}
	return w, nil
}

// Write never fails: that would close the pipe, and a full disk would then kill the daemon.
func (w *logWriter) Write(p []byte) (int, error) {
	n, _ := w.file.Write(p)
	w.size += int64(n)
	if w.size >= maxLogSize && n > 0 && p[n-1] == '\n' {
		path := w.file.Name()
		_ = os.Rename(path, path+".1")
		if next, err := openLog(path); err == nil {
			w.close()
			*w = *next
		}
	}
	return len(p), nil
}

func (w *logWriter) close() { _ = w.file.Close() }

// LogTail returns the last few lines of a component's log, indented.
func LogTail(dir, component string) string {
	text, _ := os.ReadFile(LogFile(dir, component))
	lines := slices.Collect(strings.Lines(string(text)))
	return "  " + strings.TrimSpace(strings.Join(lines[max(0, len(lines)-5):], "  "))
}
