package httpcall_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/requestid"
)

func TestDo(t *testing.T) {
	mux := http.NewServeMux()
	mux.HandleFunc("/echo/{id}", func(w http.ResponseWriter, r *http.Request) {
		user, password, _ := r.BasicAuth()
		body, _ := io.ReadAll(r.Body)
		fmt.Fprint(w, r.Method, "|", r.PathValue("id"), "|", r.Header.Get(requestid.Header), "|", user, password, "|", string(body))
	})
	mux.Handle("/moved", http.RedirectHandler("/echo/x", http.StatusFound))
	mux.Handle("/temporary", http.RedirectHandler("/echo/x", http.StatusTemporaryRedirect))
	mux.HandleFunc("/huge", func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(make([]byte, httpcall.MaxAnswer+1)) })
	server := httptest.NewServer(mux)
	defer server.Close()
	base := strings.Replace(server.URL, "//", "//me:secret@", 1)
	client := httpcall.New(time.Minute)
	defer client.Close()
	ctx := requestid.With(t.Context(), "r1")

	for _, id := range []string{"a b/c?d#e%", "..", "."} {
		got, err := client.Do(ctx, http.MethodPut, base+"/echo/"+httpcall.Segment(id), []byte("{}"))
		if want := "PUT|" + id + "|r1|mesecret|{}"; err != nil || string(got.Body) != want {
			t.Errorf("got %q, %v, want %q", got.Body, err, want)
		}
	}
	if _, err := client.Do(ctx, http.MethodPut, base+"/moved", []byte("{}")); httpcall.Status(err) != http.StatusFound {
		t.Errorf("a write that is redirected to a GET gave %v", err)
	}
	if got, err := client.Do(ctx, http.MethodPut, base+"/temporary", []byte("{}")); err != nil || !strings.HasSuffix(string(got.Body), "|{}") {
		t.Errorf("a 307 gave %q, %v", got.Body, err)
	}
	for _, target := range []string{base + "/huge", base + "/%zz"} {
		if _, err := client.Do(ctx, http.MethodGet, target, nil); err == nil || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s: got %v", target, err)
		}
	}
}

func TestCheckURL(t *testing.T) {
	for text, ok := range map[string]bool{"https://a.test/x": true, "URL": false, "ftp://a.test": false, "http://": false, "a.test:80": false} {
		if err := httpcall.CheckURL(text); (err == nil) != ok {
			t.Errorf("%s: %v", text, err)
		}
	}
}
