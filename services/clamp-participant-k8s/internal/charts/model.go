package charts

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/fault"
)

// The kinds of failure.
var (
	ErrInvalid  = errors.New("invalid")
	ErrUnknown  = errors.New("unknown")
	ErrConflict = errors.New("conflict")
	ErrUpstream = errors.New("the cluster or a repository failed")
)

// Text is a string that templates may write as a number or a boolean.
type Text string

func (t *Text) UnmarshalJSON(data []byte) error {
	switch data[0] {
	case '{', '[':
		return errors.New("want text, a number or a boolean")
	case '"':
		return json.Unmarshal(data, (*string)(t))
	case 'n':
		return nil
	}
	*t = Text(data)
	return nil
}

// Info says which chart to install, and how.
type Info struct {
	ID         clamp.ID        `json:"chartId"`
	Release    string          `json:"releaseName"`
	Namespace  string          `json:"namespace"`
	Overrides  map[string]Text `json:"overrideParams,omitempty" swaggertype:"object,string"`
	Repository *Repository     `json:"repository,omitempty"`
} // @name ChartInfo

var (
	releaseName   = regexp.MustCompile(`^[a-z0-9]([-a-z0-9.]{0,51}[a-z0-9])?$`)
	namespaceName = regexp.MustCompile(`^[a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?$`)
)

// complete names the release after the chart, in the namespace "default", unless it is told otherwise.
func (i *Info) complete() error {
	i.Release, i.Namespace = cmp.Or(i.Release, i.ID.Name), cmp.Or(i.Namespace, "default")
	switch err := i.ID.Check(); {
	case err != nil:
		return fault.New(ErrInvalid, "chartId: %v", err)
	case !releaseName.MatchString(i.Release):
		return fault.New(ErrInvalid, "releaseName: %q is not up to 53 lower-case letters, digits, dashes and dots", i.Release)
	case !namespaceName.MatchString(i.Namespace):
		return fault.New(ErrInvalid, "namespace: %q is not up to 63 lower-case letters, digits and dashes", i.Namespace)
	}
	return nil
}

// A Repository is a Helm chart repository that is served over HTTP.
type Repository struct {
	Name     string `json:"repoName"`
	Protocol string `json:"protocol,omitempty"`
	// A host, or a whole URL.
	Address  string `json:"address,omitempty"`
	Port     Text   `json:"port,omitempty" swaggertype:"string"`
	User     Text   `json:"userName,omitempty" swaggertype:"string"`
	Password Text   `json:"password,omitempty" swaggertype:"string"`
} // @name HelmRepository

// UnmarshalJSON also takes a bare name, which is what the standard chart type has.
func (r *Repository) UnmarshalJSON(data []byte) error {
	if data[0] == '"' {
		return json.Unmarshal(data, &r.Name)
	}
	type fields Repository
	return json.Unmarshal(data, (*fields)(r))
}

// URL returns the folder that holds index.yaml, with the login.
func (r Repository) URL() (*url.URL, error) {
	address := r.Address
	if !strings.Contains(address, "://") {
		address = cmp.Or(r.Protocol, "http") + "://" + address
	}
	u, err := url.Parse(address)
	if err != nil || u.Hostname() == "" || u.Scheme != "http" && u.Scheme != "https" {
		return nil, fault.New(ErrInvalid, "repository %s: its protocol and address do not make an http or https URL", r.Name)
	}
	if r.Port != "" && u.Port() == "" {
		u.Host = net.JoinHostPort(u.Hostname(), string(r.Port))
	}
	if r.User != "" {
		u.User = url.UserPassword(string(r.User), string(r.Password))
	}
	return u.JoinPath("/"), nil
}

// A Chart is an archive with what it takes to install it.
type Chart struct {
	Info
	Archive []byte // the .tgz, which is never unpacked to disk
	Values  []byte // a values file, or nil
}

// A Store keeps what was onboarded.
type Store interface {
	PutChart(context.Context, Chart) error
	// Chart returns nil if there is none.
	Chart(context.Context, clamp.ID) (*Chart, error)
	Charts(context.Context) ([]Info, error)
	DeleteChart(context.Context, clamp.ID) (found bool, err error)
	PutRepository(context.Context, Repository) error
	// Repositories returns them in the order of their names.
	Repositories(context.Context) ([]Repository, error)
}

// Repositories reads chart repositories.
type Repositories interface {
	// Check fails unless the repository serves an index.
	Check(context.Context, Repository) error
	// Fetch returns a chart's archive, or ErrUnknown.
	Fetch(context.Context, Repository, clamp.ID) ([]byte, error)
	// Patient returns repositories that repeat a request for that long while its server is down or busy.
	Patient(time.Duration) Repositories
}

// A Cluster holds releases. Each belongs to the owner that installed it, and no other touches it.
type Cluster interface {
	// Inspect returns the name and version in the archive, or why the chart cannot be installed.
	Inspect(Chart) (clamp.ID, error)
	// Install does nothing if the owner has the release already. With wait it returns once the
	// release's resources are ready.
	Install(ctx context.Context, c Chart, owner string, timeout time.Duration, wait bool) error
	// Uninstall does nothing if there is no such release, and fails with ErrConflict if it is another's.
	Uninstall(ctx context.Context, i Info, owner string, timeout time.Duration) error
}
