package api

import (
	"context"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/dmaap"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/services/message-router/internal/batch"
)

const (
	defaultWait = 10 * time.Second
	maxWait     = time.Minute
	// writeTimeout keeps a consumer that does not read its answer from holding up its group.
	writeTimeout = 15 * time.Second
	maxGroupLen  = 255
	// maxKeyLen bounds the key that is repeated for every message of a body.
	maxKeyLen = 1024
)

type publishAnswer struct {
	Count        int   `json:"count"`
	ServerTimeMs int64 `json:"serverTimeMs"`
} // @name Receipt

// @Summary		Publish messages
// @Description	Creates a missing topic. JSON is one object or an array of them, text has one message a line, and any other type is one message.
// @Tags		events
// @Accept		json,plain,application/cambria,application/cambria-zip,octet-stream
// @Param		topic			path		string	true	"the topic"
// @Param		partitionKey	query		string	false	"the key of messages without one; by default the sender's IP address"
// @Param		messages		body		object	true	"the messages"
// @Success		200				{object}	publishAnswer
// @Failure		400,403,413,503	{object}	errorBody
// @Router		/events/{topic} [post]
func (h handlers) publish(c *gin.Context) error {
	start := time.Now()
	topic, err := topicOf(c)
	if err != nil {
		return err
	}
	query, err := httpapi.Query(c)
	if err != nil {
		return err
	}
	body, err := httpapi.ReadBody(c)
	if err != nil {
		return err
	}
	if err := httpapi.AwaitTurn(c, batch.Size(c.GetHeader("Content-Type"), body)); err != nil {
		return err
	}
	messages, err := batch.Split(c.GetHeader("Content-Type"), body)
	if err != nil {
		return err
	}
	// With its address for a key, what one sender publishes stays in order.
	key := []byte(query.Get("partitionKey"))
	if len(key) == 0 {
		key = []byte(c.RemoteIP())
	}
	if len(key) > maxKeyLen {
		return httpapi.Errorf(http.StatusBadRequest, "partitionKey is longer than %d bytes", maxKeyLen)
	}
	records := make([]kafka.Record, len(messages))
	for i, m := range messages {
		records[i] = kafka.Record{Topic: topic, Key: m.Key, Value: m.Value}
		if m.Key == nil {
			records[i].Key = key
		}
	}
	if len(records) == 0 {
		err = h.Kafka.EnsureTopics(c.Request.Context(), topic)
	} else {
		err = h.Kafka.Publish(c.Request.Context(), records...)
	}
	if err != nil {
		return err
	}
	h.published.Add(float64(len(records)))
	return httpapi.WriteJSON(c, http.StatusOK, publishAnswer{len(records), time.Since(start).Milliseconds()})
}

// @Summary		Consume messages
// @Description	Answers with the group's next messages, each as a string, or with [] after the timeout. A new group starts at the end.
// @Tags		events
// @Param		topic					path		string	true	"the topic"
// @Param		group					path		string	true	"the group, whose consumers share the messages"
// @Param		consumerId				path		string	true	"any name for this consumer"
// @Param		timeout					query		int		false	"milliseconds to wait for a message, at most 60000"	default(10000)
// @Param		limit					query		int		false	"the most messages to return"
// @Param		X-Acknowledge			header		string	false	"the X-Receipt of the poll before, or none. With it, messages come again unless the next poll acknowledges them within 5 s"
// @Success		200						{array}		string
// @Failure		400,403,404,409,429,503	{object}	errorBody
// @Router		/events/{topic}/{group}/{consumerId} [get]
func (h handlers) consume(c *gin.Context) error {
	topic, err := topicOf(c)
	if err != nil {
		return err
	}
	group := c.Param("group")
	if group == "" || len(group) > maxGroupLen || !utf8.ValidString(group) || strings.ContainsFunc(group, unicode.IsControl) {
		return httpapi.Errorf(http.StatusBadRequest, "the group must be 1 to %d bytes of UTF-8 without control characters", maxGroupLen)
	}
	wait, limit, err := pollOptions(c)
	if err != nil {
		return err
	}
	waiting, cancel := context.WithTimeout(c.Request.Context(), wait)
	defer cancel()
	go func() {
		select {
		case <-h.Stopping:
			cancel()
		case <-waiting.Done():
		}
	}()
	ctx := c.Request.Context()
	take := func(deliver func([]kafka.Record) error) error {
		return h.Groups.Take(ctx, topic, group, limit, waiting.Done(), deliver)
	}
	if previous := c.GetHeader(dmaap.AcknowledgeHeader); previous != "" {
		h.receipts.acknowledge(previous)
		return h.takeWithReceipt(c, take)
	}
	return take(func(records []kafka.Record) error { return h.deliver(c, records) })
}

func pollOptions(c *gin.Context) (wait time.Duration, limit int, err error) {
	query, err := httpapi.Query(c)
	if err != nil {
		return 0, 0, err
	}
	if query.Get("filter") != "" {
		return 0, 0, httpapi.Errorf(http.StatusBadRequest, "filter is not supported")
	}
	// The original's clients send -1 for "no timeout" and for "no limit".
	millis, err := number(query, "timeout", int(defaultWait.Milliseconds()))
	if err == nil {
		limit, err = number(query, "limit", 0)
	}
	return time.Duration(min(max(millis, 0), int(maxWait.Milliseconds()))) * time.Millisecond, limit, err
}

func number(query url.Values, name string, absent int) (int, error) {
	if query.Get(name) == "" {
		return absent, nil
	}
	n, err := strconv.Atoi(query.Get(name))
	if err != nil {
		return 0, httpapi.Errorf(http.StatusBadRequest, "%s=%.40q: want a whole number", name, query.Get(name))
	}
	return n, nil
}

// deliver returns nil only if the whole answer has been written to the connection.
func (h handlers) deliver(c *gin.Context, records []kafka.Record) error {
	values := make([]string, len(records))
	for i, r := range records {
		values[i] = string(r.Value)
	}
	body, err := jsondoc.Encode(values)
	if err != nil {
		return err
	}
	if err := c.Request.Context().Err(); err != nil { // the consumer has gone, though a write might still succeed
		return err
	}
	// gin's writer has a Flush that hides the error.
	var w http.ResponseWriter = c.Writer
	for {
		wrapper, ok := w.(interface{ Unwrap() http.ResponseWriter })
		if !ok {
			break
		}
		w = wrapper.Unwrap()
	}
	connection := http.NewResponseController(w)
	// A deadline that was set in advance would also count a stall of this process.
	stopTimer := stall.AfterFunc(writeTimeout, func() { _ = connection.SetWriteDeadline(time.Now()) })
	defer stopTimer()
	c.Header("Content-Type", "application/json")
	c.Header("Content-Length", strconv.Itoa(len(body)))
	c.Header("Cache-Control", "no-store")
	if _, err := c.Writer.Write(body); err != nil {
		return err
	}
	if err := connection.Flush(); err != nil {
		return err
	}
	h.delivered.Add(float64(len(records)))
	return nil
}
