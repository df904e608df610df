package ics

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
)

const (
	typesPath     = "/data-producer/v1/info-types/"
	producersPath = "/data-producer/v1/info-producers/"
	jobsPath      = "/data-consumer/v1/info-jobs/"
)

// A Client calls one ICS. When ICS refuses a call, [httpcall.Status] of the error is the HTTP status.
type Client struct {
	url  string
	http *httpcall.Client
}

// NewClient returns a client for the ICS at baseURL.
func NewClient(baseURL string, calls *httpcall.Client) Client {
	return Client{strings.TrimRight(baseURL, "/"), calls}
}

// PutJob creates or replaces a job. It returns once the producers have been asked to start it.
func (c Client) PutJob(ctx context.Context, id string, order Order) error {
	return c.put(ctx, "job", jobsPath, id, order)
}

// DeleteJob ends a job.
func (c Client) DeleteJob(ctx context.Context, id string) error {
	if _, err := c.http.Do(ctx, http.MethodDelete, c.url+jobsPath+httpcall.Segment(id), nil); err != nil {
		return fmt.Errorf("ics: delete job %s: %w", id, err)
	}
	return nil
}

// JobStatus tells whether a producer has accepted the job.
func (c Client) JobStatus(ctx context.Context, id string) (JobStatus, error) {
	var status JobStatus
	err := c.status(ctx, "job", jobsPath, id, &status)
	return status, err
}

func (c Client) put(ctx context.Context, kind, path, id string, v any) error {
	body, err := jsondoc.Encode(v)
	if err == nil {
		_, err = c.http.Do(ctx, http.MethodPut, c.url+path+httpcall.Segment(id), body)
	}
	if err != nil {
		return fmt.Errorf("ics: put %s %s: %w", kind, id, err)
	}
	return nil
}

func (c Client) status(ctx context.Context, kind, path, id string, v any) error {
	answer, err := c.http.Do(ctx, http.MethodGet, c.url+path+httpcall.Segment(id)+"/status", nil)
	if err == nil {
		err = jsondoc.Decode(answer.Body, v)
	}
	if err != nil {
		return fmt.Errorf("ics: get the status of %s %s: %w", kind, id, err)
	}
	return nil
}

// errNoList means that ICS answers, but has no list of jobs for the producer.
var errNoList = errors.New("ics: no list of the producer's jobs")

// A listing is a producer's jobs at one moment.
type listing struct {
	jobs      []Job
	etag      string // empty from the original ICS
	unchanged bool   // since the ETag that was asked about; jobs is then empty
}

func (c Client) jobsOf(ctx context.Context, producer, etag string) (listing, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, c.url+producersPath+httpcall.Segment(producer)+"/info-jobs", nil)
	if err != nil {
		return listing{}, errors.New("ics: the address of ICS is not a URL")
	}
	if etag != "" {
		req.Header.Set("If-None-Match", etag)
	}
	answer, err := c.http.Send(req)
	list := listing{etag: answer.Header.Get("ETag")}
	switch {
	case answer.Status == http.StatusNotModified:
		return listing{etag: etag, unchanged: true}, nil
	case answer.Status == http.StatusNotFound, answer.Status == http.StatusMethodNotAllowed:
		return list, errNoList
	case err != nil:
		return list, fmt.Errorf("ics: list the jobs of producer %s: %w", producer, err)
	}
	if err := jsondoc.Decode(answer.Body, &list.jobs); err != nil {
		return list, fmt.Errorf("%w: %w", errNoList, err)
	}
	return list, nil
}
