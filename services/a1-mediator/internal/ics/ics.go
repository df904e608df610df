// Package ics is the mediator's client for the A1-EI routes of the Information Coordination Service.
package ics

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/httpcall"
)

const timeout = 10 * time.Second

// Settings say where ICS is.
type Settings struct {
	URL string `env:"ICS_URL,ECS_SERVICE_HOST" help:"base URL of the Information Coordination Service, for A1-EI"`
}

// Validate implements settings.Validator.
func (s Settings) Validate() error {
	if err := httpcall.CheckURL(s.URL); err != nil && s.URL != "" {
		return fmt.Errorf("ICS_URL: %w", err)
	}
	return nil
}

// A Client is safe for concurrent use.
type Client struct {
	base string
	http *httpcall.Client
}

// New returns a client. Without a URL, each call fails and says so.
func New(s Settings, calls *httpcall.Policy) *Client {
	return &Client{strings.TrimRight(s.URL, "/"), calls.New(timeout)}
}

// Types returns the JSON list of information types.
func (c *Client) Types(ctx context.Context) ([]byte, error) {
	return c.call(ctx, http.MethodGet, "/eitypes", nil)
}

// PutJob creates or replaces a job.
func (c *Client) PutJob(ctx context.Context, id string, job []byte) error {
	_, err := c.call(ctx, http.MethodPut, "/eijobs/"+httpcall.Segment(id), job)
	return err
}

func (c *Client) call(ctx context.Context, method, path string, body []byte) ([]byte, error) {
	if c.base == "" {
		return nil, errors.New("ICS_URL is not set")
	}
	answer, err := c.http.Do(ctx, method, c.base+"/A1-EI/v1"+path, body)
	if err != nil {
		return nil, fmt.Errorf("ICS: %w", err)
	}
	return answer.Body, nil
}
