package httpapi_test

import (
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/httpapi"
)

func TestUnreadAnswersHoldUpNoOtherBody(t *testing.T) {
	s, api := newServer()
	answering := make(chan struct{})
	api.POST("/:answer", func(c *gin.Context) error {
		body, err := httpapi.ReadBody(c)
		if err != nil || c.Param("answer") == "none" {
			return err
		}
		answering <- struct{}{}
		for err == nil { // more than the sockets hold
			_, err = c.Writer.Write(body)
		}
		return err
	})
	server := httptest.NewServer(s)
	defer server.Close()
	const half = 3 << 20 // of what is handled at once
	for range 2 {
		conn, err := net.Dial("tcp", server.Listener.Addr().String())
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		fmt.Fprintf(conn, "POST /v2/endless HTTP/1.1\r\nHost: h\r\nContent-Length: %d\r\n\r\n%s", half, strings.Repeat("x", half))
		await.Receive(t, answering)
	}
	status := make(chan int, 1)
	go func() {
		status <- serve(s, httptest.NewRequest(http.MethodPost, "/v2/none", strings.NewReader(strings.Repeat("x", 20_000)))).Code
	}()
	if got := await.Receive(t, status); got != http.StatusOK {
		t.Errorf("got %d", got)
	}
}
