package xapp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/sdl"
	"github.com/ricstack/ricstack/pkg/stall"
)

const pingTimeout = 2 * time.Second

// store is opened on first use, so that an xApp which keeps nothing leaves no file behind.
type store struct {
	settings sdl.Settings

	mu     sync.Mutex
	client *sdl.Client
	closed bool
}

// SDL returns the Shared Data Layer: the Redis in the DBAAS_ variables or in the endpoint REDIS_URL,
// or else an embedded file. From the first call on, the xApp is ready only while it answers. The App
// closes it.
func (a *App) SDL() (*sdl.Client, error) {
	s := &a.store
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return nil, ErrStopped
	}
	if s.client == nil {
		client, err := sdl.Open(s.settings, a.DataDir)
		if err != nil {
			return nil, fmt.Errorf("open SDL: %w", err)
		}
		s.client = client
	}
	return s.client, nil
}

func (a *App) openStore() error {
	s := &a.store
	s.settings = a.env.SDL
	if text := a.Endpoint("REDIS_URL"); text != "" && s.settings.Host == "" && s.settings.Shards == "" {
		if !strings.Contains(text, "://") {
			text = "redis://" + text
		}
		u, err := url.Parse(text)
		if err != nil || u.Scheme != "redis" || u.Hostname() == "" || u.User != nil || cmp.Or(strings.Trim(u.Path, "/"), "0") != "0" {
			return errors.New("REDIS_URL: want redis://HOST:PORT; SDL has no TLS or database number, and its password is DBAAS_PASSWORD")
		}
		s.settings.Host, s.settings.Port = u.Hostname(), u.Port()
	}
	a.Check("SDL", a.pingStore)
	a.Defer("SDL", func(context.Context) error {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.closed = true
		if s.client == nil {
			return nil
		}
		return s.client.Close()
	})
	return nil
}

func (a *App) pingStore(ctx context.Context) error {
	a.store.mu.Lock()
	client := a.store.client
	a.store.mu.Unlock()
	if client == nil {
		return nil
	}
	ctx, cancel := stall.WithTimeout(ctx, pingTimeout)
	defer cancel()
	return client.Ping(ctx)
}

// storeConfiguration is how O-RAN SC's O1 mediator hands a Go xApp its configuration.
func (a *App) storeConfiguration(c *gin.Context) error {
	body, err := httpapi.ReadObject(c)
	if err != nil {
		return err
	}
	client, err := a.SDL()
	if err != nil {
		return err
	}
	name := c.Param("name")
	err = client.Namespace("cm/"+a.Name).Publishing("CM_UPDATE:"+name, string(body)).Set(c.Request.Context(), name, body)
	if err != nil {
		return withStatus(err)
	}
	return httpapi.WriteEmpty(c, http.StatusOK)
}
