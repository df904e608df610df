// Package api serves the Message Router's routes for events and topics.
//
//	@title			Message router
//	@version		1.0.0
//	@description	DMaaP Message Router's HTTP API over Kafka. Every path is also served with a trailing slash.
//	@license.name	Apache-2.0
//	@accept			json
//	@produce		json
package api

import (
	"cmp"
	"errors"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/services/message-router/internal/batch"
	"github.com/ricstack/ricstack/services/message-router/internal/descriptions"
	"github.com/ricstack/ricstack/services/message-router/internal/groups"
)

// Options are what the routes work with.
type Options struct {
	Kafka        *kafka.Client
	Groups       *groups.Pool
	Descriptions *descriptions.File
	// Stopping is closed when the polls that are waiting should be answered.
	Stopping <-chan struct{}
	Metrics  prometheus.Registerer
}

type handlers struct {
	Options
	receipts             *receipts
	published, delivered prometheus.Counter
}

// Register adds the routes to the server.
func Register(s *httpapi.Server, opts Options) {
	counter := func(name, help string) prometheus.Counter {
		return promauto.With(opts.Metrics).NewCounter(prometheus.CounterOpts{Name: name, Help: help})
	}
	h := handlers{
		Options:   opts,
		receipts:  new(receipts),
		published: counter("ricstack_router_published_total", "Messages that Kafka has acknowledged."),
		delivered: counter("ricstack_router_delivered_total", "Messages that were written to a consumer."),
	}
	api := s.API("", httpapi.Style{Write: writeError, Status: statusOf})
	route := func(method string, add func(string, httpapi.Handler), path string, handler httpapi.Handler) {
		add(path, handler)
		s.Public(method, path+"/", withoutSlash(s)) // the route that it leads to is guarded
	}
	route(http.MethodPost, api.POST, "/events/:topic", h.publish)
	route(http.MethodGet, api.WritingGET, "/events/:topic/:group/:consumerId", h.consume)
	route(http.MethodGet, api.GET, "/topics", h.topics)
	route(http.MethodGet, api.GET, "/topics/listAll", h.listAll)
	route(http.MethodPost, api.POST, "/topics/create", h.createTopic)
	route(http.MethodGet, api.GET, "/topics/:topic", h.topic)
	route(http.MethodDelete, api.DELETE, "/topics/:topic", h.deleteTopic)
}

// withoutSlash serves a path that ends in "/" as the one that does not. Publishers follow no redirects.
func withoutSlash(s *httpapi.Server) httpapi.Handler {
	return func(c *gin.Context) error {
		r := c.Request.Clone(c.Request.Context())
		r.URL.Path, r.URL.RawPath = strings.TrimSuffix(r.URL.Path, "/"), strings.TrimSuffix(r.URL.RawPath, "/")
		s.ServeHTTP(c.Writer, r)
		return nil
	}
}

// topicOf returns the path's topic, which must be one that clients may use.
func topicOf(c *gin.Context) (string, error) { return c.Param("topic"), checkTopic(c.Param("topic")) }

func checkTopic(name string) error {
	if kafka.Internal(name) {
		return httpapi.Errorf(http.StatusForbidden, "the topic %s is Kafka's own", name)
	}
	return kafka.CheckTopic(name)
}

var statuses = []struct {
	kind   error
	status int
}{
	{batch.ErrMalformed, http.StatusBadRequest},
	{kafka.ErrBadTopic, http.StatusBadRequest},
	{kafka.ErrDenied, http.StatusForbidden},
	{kafka.ErrNoTopic, http.StatusNotFound},
	{kafka.ErrTopicExists, http.StatusConflict},
	{kafka.ErrGroupInUse, http.StatusConflict},
	{batch.ErrTooLarge, http.StatusRequestEntityTooLarge},
	{kafka.ErrTooLarge, http.StatusRequestEntityTooLarge},
	{groups.ErrTooMany, http.StatusTooManyRequests},
	{kafka.ErrUnavailable, http.StatusServiceUnavailable},
}

func statusOf(err error) int {
	for _, s := range statuses {
		if errors.Is(err, s.kind) {
			return s.status
		}
	}
	return 0
}

type errorBody struct {
	Status   int    `json:"status" example:"404"`
	MRStatus int    `json:"mrstatus" example:"3001"`
	Message  string `json:"message"`
	HelpURL  string `json:"helpURL"`
} // @name Error

// mrStatuses are the original's own codes, by HTTP status.
var mrStatuses = map[int]int{
	http.StatusBadRequest:            5005,
	http.StatusForbidden:             4002,
	http.StatusNotFound:              3001,
	http.StatusMethodNotAllowed:      3003,
	http.StatusRequestEntityTooLarge: 5001,
	http.StatusTooManyRequests:       5012,
	http.StatusServiceUnavailable:    3002,
}

const mrGeneric = 1004

func writeError(c *gin.Context, e *httpapi.Error) {
	code := cmp.Or(mrStatuses[e.Status], mrGeneric)
	_ = httpapi.WriteJSON(c, e.Status, errorBody{e.Status, code, e.Detail, httpapi.Absolute(c, "/swagger/index.html")}) // it always encodes
}
