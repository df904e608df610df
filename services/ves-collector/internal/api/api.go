// Package api serves the VES Event Listener API.
//
//	@title						VES collector
//	@version					7.2.1
//	@description				Takes VES events, and answers once Kafka has them.
//	@license.name				Apache-2.0
//	@accept						json
//	@produce					json
//	@securityDefinitions.basic	BasicAuth
package api

import (
	"net/http"
	"strings"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/services/ves-collector/internal/appconfig"
	"github.com/ricstack/ricstack/services/ves-collector/internal/auth"
	"github.com/ricstack/ricstack/services/ves-collector/internal/collector"
)

// Options are what the routes work with.
type Options struct {
	Kafka   *kafka.Client
	Schemas collector.Schemas
	// Config returns the one in force, or nil while there is none.
	Config func() *appconfig.Config
	// HTTPS says that there is a port for it, which senders who need credentials must then use.
	HTTPS   bool
	Metrics prometheus.Registerer
	Dropped func(reason string, n int)
}

type handlers struct {
	Options
	published *prometheus.CounterVec
}

// latest is the newest release of each version of the API, which every answer names.
var latest = map[collector.Version]string{collector.V5: "5.4.1", collector.V7: "7.2.1"}

// Register adds the routes to the server.
func Register(s *httpapi.Server, opts Options) {
	h := handlers{opts, promauto.With(opts.Metrics).NewCounterVec(prometheus.CounterOpts{
		Name: "ricstack_ves_events_total", Help: "Events that Kafka has acknowledged.",
	}, []string{"domain"})}
	api := s.API("", httpapi.Style{Write: writeError})
	api.Probe("/", welcome)
	api.Probe("/healthcheck", healthcheck)
	for version := range latest {
		api.OpenPOST("/eventListener/"+string(version), h.event(version))
		api.OpenPOST("/eventListener/"+string(version)+"/eventBatch", h.batch(version))
	}
}

// @Summary	Say what this is
// @Produce	plain
// @Success	200	{string}	string
// @Router	/ [get]
func welcome(c *gin.Context) error {
	return httpapi.WriteText(c, http.StatusOK, "Welcome to VESCollector")
}

// @Summary	Answer while the collector runs, without credentials
// @Produce	plain
// @Success	200	{string}	string
// @Router	/healthcheck [get]
func healthcheck(c *gin.Context) error { return httpapi.WriteText(c, http.StatusOK, "OK") }

// @Summary		Publish one event
// @Security	BasicAuth
// @Param		event			body		ves.Envelope	true	"the event, as version 7 has it"
// @Success		202				{string}	string
// @Failure		400,401,413,503	{object}	ves.Refusal
// @Router		/eventListener/v5 [post]
// @Router		/eventListener/v7 [post]
func (h handlers) event(version collector.Version) httpapi.Handler { return h.listen(version, false) }

// @Summary		Publish events of one domain
// @Security	BasicAuth
// @Param		events			body		ves.Batch	true	"the events, as version 7 has them"
// @Success		202				{string}	string
// @Failure		400,401,413,503	{object}	ves.Refusal
// @Router		/eventListener/v5/eventBatch [post]
// @Router		/eventListener/v7/eventBatch [post]
func (h handlers) batch(version collector.Version) httpapi.Handler { return h.listen(version, true) }

func (h handlers) listen(version collector.Version, batch bool) httpapi.Handler {
	release := strings.Split(latest[version], ".")
	return func(c *gin.Context) error {
		c.Header("X-LatestVersion", latest[version])
		c.Header("X-MinorVersion", release[1])
		c.Header("X-PatchVersion", release[2])
		if err := h.publish(c, version, batch); err != nil {
			reply, reason := classify(err)
			h.Dropped(reason, 1)
			return reply
		}
		return httpapi.WriteText(c, http.StatusAccepted, "Successfully send event") // the original's words
	}
}

func (h handlers) publish(c *gin.Context, version collector.Version, batch bool) error {
	arrived, config := time.Now(), h.Config()
	if config == nil {
		return httpapi.Errorf(http.StatusServiceUnavailable, "the collector has no usable configuration; /readyz says why")
	}
	if err := h.admit(c, config.Guard); err != nil {
		return err
	}
	body, err := httpapi.ReadObject(c)
	if err != nil {
		return err
	}
	events, err := collector.Accept(collector.Request{Body: body, Batch: batch, Arrived: arrived}, h.Schemas[version], config.Topics)
	if err != nil {
		return err
	}
	var records []kafka.Record
	for _, e := range events {
		for _, topic := range e.Topics {
			records = append(records, kafka.Record{Topic: topic, Key: []byte(e.Source), Value: e.JSON})
		}
	}
	if err := h.Kafka.Publish(c.Request.Context(), records...); err != nil {
		return err
	}
	h.published.WithLabelValues(events[0].Domain).Add(float64(len(events)))
	return nil
}

func (h handlers) admit(c *gin.Context, guard *auth.Guard) error {
	if guard == nil {
		return httpapi.Authorize(c)
	}
	connection := c.Request.TLS
	if connection == nil && h.HTTPS {
		return httpapi.Errorf(http.StatusUnauthorized, "Unauthorized user: events are taken on the HTTPS port only")
	}
	if connection != nil && len(connection.VerifiedChains) > 0 && guard.AdmitsCertificate(connection.VerifiedChains[0][0]) {
		httpapi.NameCaller(c, connection.VerifiedChains[0][0].Subject.String())
		return nil
	}
	if user, password, given := c.Request.BasicAuth(); given && guard.AdmitsUser(c.Request.Context(), user, password) {
		httpapi.NameCaller(c, user)
		return nil
	}
	if httpapi.Authorize(c) == nil && httpapi.Caller(c).SignedIn { // one of the daemon's own users
		return nil
	}
	c.Header("WWW-Authenticate", `Basic realm="VES", charset="UTF-8"`)
	return httpapi.Errorf(http.StatusUnauthorized, "Unauthorized user")
}
