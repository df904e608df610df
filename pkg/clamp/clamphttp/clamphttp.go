// Package clamphttp has the conventions of CLAMP's REST APIs: JSON or YAML in both directions,
// ONAP's headers, errors as {"errorDetails": …}, and optional basic authentication. Start with [New].
package clamphttp

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"mime"
	"net/http"
	"strconv"
	"strings"

	"github.com/gin-gonic/gin"
	"github.com/google/uuid"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/requestid"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/pkg/yamldoc"
)

const requestIDHeader = "X-ONAP-RequestID"

// Auth is the one user of an API. Without one, the API is open. Where the daemon has users of its own,
// those take its place.
type Auth struct {
	User     string `env:"SPRING_SECURITY_USER_NAME" help:"with a password, the user that the API asks for; unset means no authentication"`
	Password string `env:"SPRING_SECURITY_USER_PASSWORD" secret:"true" help:"that user's password"`
}

// Validate refuses half a login, which would leave open an API that was meant to be closed.
func (a Auth) Validate() error {
	if (a.User == "") != (a.Password == "") {
		return errors.New("set both SPRING_SECURITY_USER_NAME and SPRING_SECURITY_USER_PASSWORD, or neither")
	}
	return nil
}

func (a Auth) admits(r *http.Request) bool {
	user, password, _ := r.BasicAuth()
	got, want := sha256.Sum256([]byte(user+":"+password)), sha256.Sum256([]byte(a.User+":"+a.Password))
	return a.User == "" || subtle.ConstantTimeCompare(got[:], want[:]) == 1
}

// ErrorBody is the body of every failure.
type ErrorBody struct {
	Details string `json:"errorDetails" example:"line 12, column 13: node lamp: the type Lamp is neither defined nor standard"`
} // @name Error

// An API is a set of routes that follow the conventions.
type API struct {
	api  *httpapi.API
	auth Auth
}

// New starts a set of routes. statuses gives the HTTP status of the errors of the service's rules.
func New(s *httpapi.Server, prefix string, auth Auth, statuses map[error]int) API {
	return API{auth: auth, api: s.API(prefix, httpapi.Style{
		Write: func(c *gin.Context, e *httpapi.Error) {
			setHeaders(c)
			_ = Write(c, e.Status, ErrorBody{e.Detail}) // a string always encodes
		},
		Status: func(err error) int {
			for kind, status := range statuses {
				if errors.Is(err, kind) {
					return status
				}
			}
			if errors.Is(err, sqldb.ErrUnavailable) {
				return http.StatusServiceUnavailable
			}
			return 0
		},
	})}
}

// GET adds a route.
func (a API) GET(path string, h httpapi.Handler) { a.api.GET(path, a.wrap(h)) }

// POST adds a route.
func (a API) POST(path string, h httpapi.Handler) { a.api.POST(path, a.wrap(h)) }

// PUT adds a route.
func (a API) PUT(path string, h httpapi.Handler) { a.api.PUT(path, a.wrap(h)) }

// DELETE adds a route.
func (a API) DELETE(path string, h httpapi.Handler) { a.api.DELETE(path, a.wrap(h)) }

func (a API) wrap(h httpapi.Handler) httpapi.Handler {
	return func(c *gin.Context) error {
		setHeaders(c)
		if !httpapi.Caller(c).SignedIn && !a.auth.admits(c.Request) {
			c.Header("WWW-Authenticate", `Basic realm="clamp"`)
			return httpapi.Errorf(http.StatusUnauthorized, "the user or the password is missing or wrong")
		}
		if !httpapi.Caller(c).SignedIn && a.auth.User != "" {
			httpapi.NameCaller(c, a.auth.User)
		}
		if _, err := httpapi.Query(c); err != nil {
			return err
		}
		return h(c)
	}
}

// setHeaders also makes the ONAP id the one in the logs, unless the client sent one of each kind.
func setHeaders(c *gin.Context) {
	if c.Writer.Header().Get(requestIDHeader) != "" {
		return
	}
	id := c.GetHeader(requestIDHeader)
	if id == "" {
		id = uuid.NewString()
	}
	if c.GetHeader(requestid.Header) == "" {
		c.Request = c.Request.WithContext(requestid.With(c.Request.Context(), id))
		c.Header(requestid.Header, requestid.From(c.Request.Context()))
	}
	c.Header(requestIDHeader, id)
	c.Header("X-MinorVersion", "0")
	c.Header("X-PatchVersion", "0")
	c.Header("X-LatestVersion", "1.0.0")
}

// Read returns a body that must be a mapping, in YAML or JSON whatever its content type says.
func Read(c *gin.Context) (*yamldoc.Node, error) {
	body, err := httpapi.ReadBody(c)
	if err != nil {
		return nil, err
	}
	n, err := yamldoc.Parse(body)
	if err == nil && !n.Is(yamldoc.Map) {
		err = n.Errorf("the body must be a mapping, and is %s", n.Kind)
	}
	return n, badRequest(err)
}

// Decode stores such a body in v.
func Decode(c *gin.Context, v any) error {
	n, err := Read(c)
	if err != nil {
		return err
	}
	return badRequest(n.Decode(v))
}

func badRequest(err error) error {
	if err != nil {
		return httpapi.Errorf(http.StatusBadRequest, "%v", err)
	}
	return nil
}

// Write replies with v as JSON, or as YAML if the client prefers that.
func Write(c *gin.Context, status int, v any) error {
	if !prefersYAML(c.GetHeader("Accept")) {
		return httpapi.WriteJSON(c, status, v)
	}
	body, err := jsondoc.Encode(v)
	if err != nil {
		return err
	}
	body, err = yamldoc.FromJSON(body)
	if err != nil {
		return err
	}
	c.Data(status, "application/yaml", body)
	return nil
}

func prefersYAML(accept string) (yaml bool) {
	best := 0.0
	for offer := range strings.SplitSeq(accept, ",") {
		kind, params, _ := mime.ParseMediaType(offer)
		quality, err := strconv.ParseFloat(params["q"], 64)
		if err != nil {
			quality = 1
		}
		if isYAML := strings.HasSuffix(kind, "yaml"); quality > best && (isYAML || kind == "application/json") {
			best, yaml = quality, isYAML
		}
	}
	return yaml
}
