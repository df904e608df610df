package callback_test

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/sirupsen/logrus/hooks/test"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/callback"
	"github.com/ricstack/ricstack/pkg/httpcall"
)

func TestSender(t *testing.T) {
	got := make(chan string, 100)
	var calls atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		switch {
		case r.URL.Path == "/hangs":
			<-r.Context().Done()
		case r.URL.Path == "/refuses":
			w.WriteHeader(http.StatusNotFound)
		case calls.Add(1) == 1:
			w.WriteHeader(http.StatusServiceUnavailable)
		default:
			got <- string(body)
			if string(body) == "hang" {
				<-r.Context().Done()
			}
		}
	}))
	defer server.Close()
	var mu sync.Mutex
	drops := map[string]int{}
	log, _ := test.NewNullLogger()
	s := callback.NewSender(new(httpcall.Policy), log, func(reason string, n int) {
		mu.Lock()
		defer mu.Unlock()
		drops[reason] += n
	})

	s.Post("URL", []byte("{}"))
	s.Post(server.URL+"/refuses", []byte("{}"))
	for i := range 20 {
		s.Post(server.URL+"/hangs", []byte("{}"))
		s.Post(server.URL+"/works", []byte(strconv.Itoa(i)))
	}
	for i := range 20 {
		if body := await.Receive(t, got); body != strconv.Itoa(i) {
			t.Fatalf("post %d was %s", i, body)
		}
	}
	// Posts to one URL go in turn, so once this one is in, those before it are finished.
	s.Post(server.URL+"/works", []byte("hang"))
	await.Receive(t, got)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	s.Drain(ctx)
	if diff := cmp.Diff(map[string]int{"bad_url": 1, "refused": 1, "shutdown": 21}, drops); diff != "" {
		t.Error(diff)
	}
}
