package fdlimit_test

import (
	"syscall"
	"testing"

	"github.com/ricstack/ricstack/pkg/fdlimit"
)

func TestShareFollowsTheLimit(t *testing.T) {
	var limit syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit); err != nil {
		t.Fatal(err)
	}
	limit.Cur = 600
	if err := syscall.Setrlimit(syscall.RLIMIT_NOFILE, &limit); err != nil {
		t.Fatal(err)
	}
	if third, least := fdlimit.Share(3), fdlimit.Share(1000); third != 200 || least != 1 {
		t.Errorf("got %d and %d, want 200 and 1", third, least)
	}
}
