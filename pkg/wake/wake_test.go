package wake_test

import (
	"testing"

	"github.com/ricstack/ricstack/pkg/wake"
)

func TestRaisesAreKeptAndCountAsOne(t *testing.T) {
	s := wake.New()
	for raises, want := range []int{0, 1, 1} {
		for range raises {
			s.Raise()
		}
		got := 0
		for ; len(s) > 0; got++ {
			<-s
		}
		if got != want {
			t.Errorf("%d raises woke the receiver %d times", raises, got)
		}
	}
}

func TestClosed(t *testing.T) {
	ch := make(chan struct{})
	if wake.Closed(ch) || wake.Closed(nil) {
		t.Error("an open channel counts as closed")
	}
	close(ch)
	if !wake.Closed(ch) {
		t.Error("a closed channel counts as open")
	}
}
