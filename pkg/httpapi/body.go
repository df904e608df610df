package httpapi

import (
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"net/url"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/textfile"
)

// MaxBody is the size of the largest request body, before and after decompression.
const MaxBody = 4 << 20

// ReadBody returns the request's body, decompressed if it was sent gzipped. A large one may have to
// wait for others, or be refused with 429.
func ReadBody(c *gin.Context) ([]byte, error) {
	body, err := readLimited(c)
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return nil, Errorf(http.StatusRequestEntityTooLarge, "the body is larger than the limit of %d MiB", MaxBody>>20)
	}
	if _, decided := errors.AsType[*Error](err); err != nil && !decided {
		return nil, Errorf(http.StatusBadRequest, "the body cannot be read: %v", err)
	}
	if err != nil {
		return nil, err
	}
	return body, AwaitTurn(c, len(body))
}

func readLimited(c *gin.Context) ([]byte, error) {
	if c.Request.ContentLength > MaxBody {
		return nil, &http.MaxBytesError{Limit: MaxBody}
	}
	body := http.MaxBytesReader(c.Writer, c.Request.Body, MaxBody)
	switch encoding := strings.ToLower(c.GetHeader("Content-Encoding")); encoding {
	case "", "identity":
		return io.ReadAll(&countedBody{c: c, body: body})
	case "gzip":
		unzipped, err := gzip.NewReader(body)
		if err != nil {
			return nil, err
		}
		return io.ReadAll(&countedBody{c: c, body: http.MaxBytesReader(c.Writer, unzipped, MaxBody)})
	default:
		return nil, Errorf(http.StatusUnsupportedMediaType, "the content encoding %q is not supported; use gzip or none", encoding)
	}
}

// ReadObject returns a body that must be a JSON object, as UTF-8 and otherwise as it was sent.
// The content type is not looked at, since curl sends a form's unless it is told otherwise.
func ReadObject(c *gin.Context) ([]byte, error) {
	body, err := ReadBody(c)
	if err != nil {
		return nil, err
	}
	if body, err = textfile.ToUTF8(body); err == nil {
		err = jsondoc.CheckObject(body)
	}
	return body, badRequest(err)
}

// DecodeObject stores a body that must be a JSON object in v.
func DecodeObject(c *gin.Context, v any) error {
	body, err := ReadObject(c)
	if err != nil {
		return err
	}
	return badRequest(jsondoc.Decode(body, v))
}

// Query returns the query's parameters. Unlike gin, it refuses a malformed query instead of
// skipping the bad parameter, which would turn a filtered request into an unfiltered one.
func Query(c *gin.Context) (url.Values, error) {
	// net/url refuses a bare semicolon, which some servers take for a separator. Here it is text.
	values, err := url.ParseQuery(strings.ReplaceAll(c.Request.URL.RawQuery, ";", "%3B"))
	if err != nil {
		return nil, Errorf(http.StatusBadRequest, "the query cannot be read: %v", err)
	}
	return values, nil
}

func badRequest(err error) error {
	if err == nil {
		return nil
	}
	return Errorf(http.StatusBadRequest, "%v", err)
}
