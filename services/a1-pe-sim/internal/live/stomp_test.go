package live

import (
	"strings"
	"testing"
)

func FuzzCutFrame(f *testing.F) {
	for _, seed := range []string{"\nCONNECT\r\nhost:a\r\n\r\n\x00\n", "SEND\ncontent-length:2\n\n\x00a\x00B", "SEND\ncontent-length:99\n\n\x00", "A\nb\n\n\x00"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		frame, rest, _ := cutFrame(text)
		if !strings.HasSuffix(text, rest) || frame != nil && (frame.command == "" || !strings.HasSuffix(text, "\x00"+rest)) {
			t.Errorf("got %+v and %q", frame, rest)
		}
	})
}
