package deadletter

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/kafka"
)

const (
	// off stands in a setting for no topic.
	off = "off"
	// topicBytes is about how much a topic keeps that is created here.
	topicBytes = 256 << 20
	// maxListed and maxListedBytes bound the answer to a listing.
	maxListed      = 1000
	maxListedBytes = 16 << 20
	// replayBytes is how much of a replay is published at once.
	replayBytes = 1 << 20
	// replayHeader marks a record that asks for a replay. Its value is the job's id.
	replayHeader = "replay"
)

// Settings name a producer's dead-letter topic.
type Settings struct {
	Topic string `env:"DEAD_LETTER_TOPIC" help:"the topic for messages that a job refuses for good; unset means the producer's id and .dead-letter, and off drops them"`
}

// Validate implements settings.Validator.
func (s Settings) Validate() error {
	if err := kafka.CheckTopic(s.Topic); err != nil && s.Topic != "" {
		return fmt.Errorf("DEAD_LETTER_TOPIC: %w", err)
	}
	return nil
}

// A JobLetter is a message that one job's destination has refused for good.
type JobLetter struct {
	Time   time.Time `json:"time"`
	Reason string    `json:"reason"`
	Error  string    `json:"error"`
	Job    string    `json:"job"`
	Type   string    `json:"type"`
	// Event is where the message was read.
	Event Place  `json:"event"`
	Key   []byte `json:"keyBase64,omitempty" swaggertype:"string" format:"base64"`
	// Message is absent if the message is not UTF-8, and then there is messageBase64. Both are absent if
	// the topic does not take a record of that size.
	Message string `json:"message,omitempty"`
	Binary  []byte `json:"messageBase64,omitempty" swaggertype:"string" format:"base64"`
} // @name DeadLetter

// SetContent puts the message in the member that can hold it.
func (l *JobLetter) SetContent(message []byte) {
	if utf8.Valid(message) {
		l.Message = string(message)
	} else {
		l.Binary = message
	}
}

// Content returns the message.
func (l JobLetter) Content() []byte { return append([]byte(l.Message), l.Binary...) }

// A Topic holds the dead letters of a producer's jobs. A replay appends the letter again, with a header that
// closes the first. The producer reads this topic beside its input, and so a replay is as durable as any
// message, reaches whichever replica has the partition, and goes to no other job.
//
// A nil Topic is one that has been turned off: it takes letters and keeps none.
type Topic struct {
	client *kafka.Client
	name   string
}

// Open returns a producer's topic without waiting for the brokers, or nil if the settings turn it off.
func Open(client *kafka.Client, s Settings, producerID string) *Topic {
	switch s.Topic {
	case off:
		return nil
	case "":
		s.Topic = kafka.SafeTopic(producerID + ".dead-letter")
	}
	client.BoundTopic(s.Topic, topicBytes)
	return &Topic{client, s.Topic}
}

// Beside returns the topics to read: the given ones, and this.
func (t *Topic) Beside(topics ...string) []string {
	if t == nil {
		return topics
	}
	return append(slices.Clone(topics), t.name)
}

// Is reports whether this is the topic of that name.
func (t *Topic) Is(name string) bool { return t != nil && t.name == name }

// Replayed returns the letter in a record of the topic, if the record asks for its replay.
func Replayed(r kafka.Record) (letter JobLetter, ok bool) {
	ok = r.Header(replayHeader) != "" && json.Unmarshal(r.Value, &letter) == nil
	return letter, ok
}

// Put stamps letters with the time, and returns once they are safe.
func (t *Topic) Put(ctx context.Context, letters ...JobLetter) error {
	if t == nil {
		return nil
	}
	records := make([]kafka.Record, len(letters))
	for i, letter := range letters {
		records[i] = t.record(letter)
	}
	err := t.client.Publish(ctx, records...)
	if !errors.Is(err, kafka.ErrTooLarge) {
		return err
	}
	for i, letter := range letters {
		err := t.client.Publish(ctx, records[i])
		if errors.Is(err, kafka.ErrTooLarge) {
			letter.Key, letter.Message, letter.Binary = nil, "", nil
			err = t.client.Publish(ctx, t.record(letter))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// record gives a message that is refused again, or is repeated after a crash, the same key.
func (t *Topic) record(letter JobLetter) kafka.Record {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %v %s", letter.Job, letter.Event, letter.Content()))
	letter.Time = time.Now().UTC()
	letter.Error = fmt.Sprintf("%.2000s", letter.Error)
	value, _ := jsondoc.Encode(letter) // it has nothing that cannot be encoded
	return kafka.Record{Topic: t.name, Key: fmt.Appendf(nil, "%x", sum[:12]), Value: value}
}

// selected returns where the letters are that a request asks for, newest first. Their contents may be far
// too large to hold, and are fetched afterwards.
func (t *Topic) selected(c *gin.Context) ([]Place, error) {
	selection, err := Select(c, "job", "type", "reason")
	if err != nil || t == nil {
		return nil, err
	}
	places, err := Latest(c.Request.Context(), t.client, t.name, func(r kafka.Record) Entry[Place] {
		var letter struct{ Job, Type, Reason string }
		if json.Unmarshal(r.Value, &letter) != nil || letter.Job == "" {
			return Entry[Place]{}
		}
		if !selection.Matches("job", letter.Job) || !selection.Matches("type", letter.Type) || !selection.Matches("reason", letter.Reason) {
			return Entry[Place]{}
		}
		return Entry[Place]{Subject: string(r.Key), Closed: r.Header(replayHeader) != "", Value: PlaceOf(r)}
	})
	if errors.Is(err, kafka.ErrNoTopic) {
		return nil, nil
	}
	return places, unavailable(err)
}

func (t *Topic) fetch(c *gin.Context, places []Place, visit func(kafka.Record, JobLetter) bool) error {
	if len(places) == 0 {
		return nil
	}
	return unavailable(Fetch(c.Request.Context(), t.client, t.name, places, func(r kafka.Record) bool {
		var letter JobLetter
		return json.Unmarshal(r.Value, &letter) != nil || visit(r, letter)
	}))
}

func unavailable(err error) error {
	if err == nil {
		return nil
	}
	return httpapi.Errorf(http.StatusServiceUnavailable, "the dead-letter topic: %v", err)
}

// ServeList handles GET /dead-letters with the newest letters that have not been replayed. The header
// X-Total-Count has the number of all that the query selects.
func (t *Topic) ServeList(c *gin.Context) error {
	places, err := t.selected(c)
	if err != nil {
		return err
	}
	var letters []JobLetter
	bytes := 0
	err = t.fetch(c, places[:min(len(places), maxListed)], func(_ kafka.Record, letter JobLetter) bool {
		letters = append(letters, letter)
		bytes += len(letter.Message) + len(letter.Binary)
		for bytes > maxListedBytes && len(letters) > 1 {
			bytes -= len(letters[0].Message) + len(letters[0].Binary)
			letters = slices.Delete(letters, 0, 1)
		}
		return true
	})
	if err != nil {
		return err
	}
	slices.Reverse(letters)
	c.Header("X-Total-Count", strconv.Itoa(len(places)))
	return httpapi.WriteList(c, http.StatusOK, letters)
}

// ServeReplay handles POST /dead-letters/replay with an [Outcome]. A letter stays listed, as hopeless, if it has
// no message or its job is not running with that type.
func (t *Topic) ServeReplay(c *gin.Context, isRunning func(job, typeID string) bool) error {
	places, err := t.selected(c)
	if err != nil {
		return err
	}
	var outcome Outcome
	var pending []kafka.Record
	var failure error
	bytes := 0
	publish := func() {
		failure = t.client.Publish(c.Request.Context(), pending...)
		pending, bytes = nil, 0
	}
	err = t.fetch(c, places, func(r kafka.Record, letter JobLetter) bool {
		if len(letter.Content()) == 0 || !isRunning(letter.Job, letter.Type) {
			outcome.Hopeless++
			return true
		}
		outcome.Replayed++
		r.Headers = []kafka.Header{{Key: replayHeader, Value: []byte(letter.Job)}}
		pending = append(pending, r)
		bytes += len(r.Value)
		if bytes >= replayBytes {
			publish()
		}
		return failure == nil
	})
	if err != nil {
		return err
	}
	if len(pending) > 0 {
		publish()
	}
	if failure != nil {
		return unavailable(failure)
	}
	outcome.Expired = len(places) - outcome.Replayed - outcome.Hopeless
	return httpapi.WriteJSON(c, http.StatusAccepted, outcome)
}
