package helm

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/allow"
	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/pkg/yamldoc"
	"github.com/ricstack/ricstack/services/clamp-participant-k8s/internal/charts"
)

// Repositories reads an index afresh for each chart, so there is no cache to update. It does without
// the SDK's downloader, which keeps its state in the user's home and can run plugins.
type Repositories struct {
	client   *httpcall.Client
	patience time.Duration
}

// NewRepositories returns an implementation of charts.Repositories.
func NewRepositories(calls *httpcall.Policy) Repositories {
	return Repositories{client: calls.New(time.Minute)}
}

func (rs Repositories) Patient(patience time.Duration) charts.Repositories {
	rs.patience = patience
	return rs
}

func (rs Repositories) get(ctx context.Context, target string) (answer httpcall.Answer, err error) {
	once := func() (err error) {
		answer, err = rs.client.Do(ctx, http.MethodGet, target, nil)
		return err
	}
	if rs.patience == 0 {
		err = once()
		return answer, err
	}
	retrying, cancel := stall.WithTimeout(ctx, rs.patience) // it lets a download that has begun finish
	defer cancel()
	err = httpcall.Retry(retrying, httpcall.Temporary, once)
	return answer, err
}

func (rs Repositories) Close(context.Context) error {
	rs.client.Close()
	return nil
}

func failed(r charts.Repository, err error) error {
	kind := charts.ErrUpstream
	if errors.Is(err, allow.ErrRefused) {
		kind = charts.ErrInvalid
	}
	return fault.New(kind, "repository %s: %w", r.Name, err)
}

func (rs Repositories) index(ctx context.Context, r charts.Repository) (base *url.URL, entries *yamldoc.Node, err error) {
	if base, err = r.URL(); err != nil {
		return nil, nil, err
	}
	answer, err := rs.get(ctx, base.JoinPath("index.yaml").String())
	if err != nil {
		return nil, nil, failed(r, fmt.Errorf("index.yaml: %w", err))
	}
	index, err := yamldoc.Parse(answer.Body)
	if err == nil && index.Get("apiVersion") == nil {
		err = errors.New("not the index of a chart repository")
	}
	if err != nil {
		return nil, nil, failed(r, fmt.Errorf("index.yaml: %w", err))
	}
	return base, index.Get("entries"), nil
}

func (rs Repositories) Check(ctx context.Context, r charts.Repository) error {
	_, _, err := rs.index(ctx, r)
	return err
}

func (rs Repositories) Fetch(ctx context.Context, r charts.Repository, id clamp.ID) ([]byte, error) {
	base, entries, err := rs.index(ctx, r)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries.Get(id.Name).Elements() {
		if strings.TrimPrefix(entry.Get("version").Scalar(), "v") != strings.TrimPrefix(id.Version, "v") {
			continue
		}
		at, err := base.Parse(entry.Get("urls", "0").Scalar())
		if err != nil || httpcall.CheckURL(at.String()) != nil {
			return nil, failed(r, fmt.Errorf("the index has no http or https URL for %s", id))
		}
		if at.Scheme == base.Scheme && at.Host == base.Host { // no other server is sent the login
			at.User = base.User
		}
		answer, err := rs.get(ctx, at.String())
		digest := strings.TrimPrefix(entry.Get("digest").Scalar(), "sha256:")
		if err == nil && digest != "" && !strings.EqualFold(digest, fmt.Sprintf("%x", sha256.Sum256(answer.Body))) {
			err = errors.New("the archive does not match the index's digest")
		}
		if err != nil {
			return nil, failed(r, fmt.Errorf("chart %s: %w", id, err))
		}
		return answer.Body, nil
	}
	return nil, fault.New(charts.ErrUnknown, "the repository %s has no chart %s", r.Name, id)
}
