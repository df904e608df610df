package pmcmd

import (
	"context"
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/term"
)

const redraw = 200 * time.Millisecond

// A progress watches the bytes that pass. It shows them on one line of a terminal, and stops them when
// the command is interrupted.
type progress struct {
	ctx                  context.Context
	terminal             io.Writer // or nil
	files, file          int
	total, read, written int64
	drawn                time.Time
	visible              bool
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func newProgress(ctx context.Context, stderr io.Writer, inputs []input) *progress {
	p := &progress{ctx: ctx, files: len(inputs), drawn: time.Now()}
	if isTerminal(stderr) {
		p.terminal = stderr
	}
	for _, in := range inputs {
		p.total += in.size
	}
	return p
}

func (p *progress) draw() {
	if p.terminal == nil || time.Since(p.drawn) < redraw {
		return
	}
	line := fmt.Sprintf("file %d of %d", p.file, p.files)
	if p.read > 0 {
		line += fmt.Sprintf(", %.0f MB read", float64(p.read)/1e6)
	}
	if p.read > 0 && p.read <= p.total {
		line += fmt.Sprintf(" (%d%%)", 100*p.read/p.total)
	}
	fmt.Fprintf(p.terminal, "\r%s, %.0f MB written\x1b[K", line, float64(p.written)/1e6)
	p.drawn = time.Now()
	p.visible = true
}

func (p *progress) clear() {
	if p.visible {
		fmt.Fprint(p.terminal, "\r\x1b[K")
		p.visible = false
	}
}

// An ioFunc is a Read or a Write.
type ioFunc func([]byte) (int, error)

func (f ioFunc) Read(b []byte) (int, error)  { return f(b) }
func (f ioFunc) Write(b []byte) (int, error) { return f(b) }

func (p *progress) watch(transfer ioFunc, count *int64, show bool) ioFunc {
	return func(b []byte) (int, error) {
		if err := p.ctx.Err(); err != nil {
			return 0, err
		}
		if show {
			p.draw()
		} else {
			p.clear()
		}
		n, err := transfer(b)
		*count += int64(n)
		return n, err
	}
}

// reader begins the next file.
func (p *progress) reader(r io.Reader) io.Reader {
	p.file++
	return p.watch(r.Read, &p.read, true)
}

// writer takes the line away while output goes to the terminal too.
func (p *progress) writer(w io.Writer) io.Writer { return p.watch(w.Write, &p.written, !isTerminal(w)) }
