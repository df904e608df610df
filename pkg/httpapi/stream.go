package httpapi

import (
	"bufio"
	"bytes"
	"encoding/json"
	"net/http"

	"github.com/gin-gonic/gin"
)

// StreamList replies 200 with a JSON array of the items, as to converts them, or with an object that
// has the array as its one member if that is named. It encodes an item at a time, so that a list of
// any length needs no second copy in memory.
func StreamList[From, To any](c *gin.Context, member string, items []From, to func(From) To) error {
	start, end := "[", "]"
	if member != "" {
		start, end = `{"`+member+`":[`, "]}"
	}
	c.Header("Content-Type", "application/json")
	c.Status(http.StatusOK)
	out := bufio.NewWriterSize(c.Writer, 32<<10)
	enc := json.NewEncoder(withoutNewline{out})
	enc.SetEscapeHTML(false)
	_, _ = out.WriteString(start) // the writer keeps its first error for Flush
	for i, item := range items {
		if i > 0 {
			_ = out.WriteByte(',')
		}
		if err := enc.Encode(to(item)); err != nil {
			return err
		}
	}
	_, _ = out.WriteString(end)
	return out.Flush()
}

// withoutNewline drops the line end that a [json.Encoder] writes after each value.
type withoutNewline struct{ out *bufio.Writer }

func (w withoutNewline) Write(p []byte) (int, error) {
	_, err := w.out.Write(bytes.TrimSuffix(p, []byte("\n")))
	return len(p), err
}
