// Package topics connects the collector to Kafka. It implements collect.Announcer.
package topics

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/services/pm-collector/internal/collect"
	"github.com/ricstack/ricstack/services/pm-collector/internal/event"
)

// fromHeader carries the place of the file-ready event on a collected-file event.
const fromHeader = "file-ready-event"

// Settings name the topics.
type Settings struct {
	FileReady   string `env:"FILE_READY_TOPIC" help:"the topic with the nodes' file-ready events"`
	Collected   string `env:"COLLECTED_FILE_TOPIC" help:"the topic between fetching and converting"`
	NewFile     string `env:"NEW_FILE_TOPICS" help:"the topics on which reports are announced, with commas between them"`
	DeadLetters string `env:"DEAD_LETTER_TOPIC" help:"the topic for files that yield no report"`
	Group       string `env:"KAFKA_GROUP" help:"the start of the two consumer groups' names, which replicas share"`
}

func (s Settings) newFileTopics() []string {
	return strings.Fields(strings.ReplaceAll(s.NewFile, ",", " "))
}

func (s Settings) all() []string {
	return append(s.newFileTopics(), s.FileReady, s.Collected, s.DeadLetters)
}

// Validate implements settings.Validator.
func (s Settings) Validate() error {
	if len(s.newFileTopics()) == 0 {
		return errors.New("NEW_FILE_TOPICS: names no topic")
	}
	for i, name := range s.all() {
		if err := kafka.CheckTopic(name); err != nil {
			return err
		}
		if slices.Index(s.all(), name) != i {
			return fmt.Errorf("the topic %s is given for two purposes", name)
		}
	}
	return nil
}

// A Bus is safe for concurrent use.
type Bus struct {
	names  Settings
	client *kafka.Client
}

// New returns the bus of these topics.
func New(s Settings, client *kafka.Client) *Bus { return &Bus{s, client} }

// Create makes the topics that are missing.
func (b *Bus) Create(ctx context.Context) error { return b.client.EnsureTopics(ctx, b.names.all()...) }

// A Stage feeds one topic to the collector.
type Stage struct {
	Topic string
	Ready func(context.Context) error
	Run   func(context.Context)
}

// Stages returns the two that a file passes.
func (b *Bus) Stages(c *collect.Collector) []Stage {
	return []Stage{
		b.stage(b.names.FileReady, "-fetch", c.AwaitFetching, func(ctx context.Context, t kafka.Task) {
			c.FileReady(ctx, t.Value, placeOf(t.Record), t.Done)
		}),
		b.stage(b.names.Collected, "-convert", c.AwaitConverting, func(ctx context.Context, t kafka.Task) {
			var from collect.Place
			ours := json.Unmarshal([]byte(t.Header(fromHeader)), &from) == nil && from.Topic == b.names.FileReady
			if !ours {
				from = placeOf(t.Record)
			}
			c.Collected(ctx, t.Value, from, ours, t.Done)
		}),
	}
}

func (b *Bus) stage(topic, groupSuffix string, wait func(), begin func(context.Context, kafka.Task)) Stage {
	consumer := b.client.Consumer(kafka.Subscription{Topics: []string{topic}, Group: b.names.Group + groupSuffix, FromStart: true})
	return Stage{topic, consumer.Ready, func(ctx context.Context) {
		defer wait()
		consumer.Overlap(ctx, func(ctx context.Context, tasks []kafka.Task) {
			for _, t := range tasks {
				begin(ctx, t)
			}
		})
	}}
}

func placeOf(r kafka.Record) collect.Place {
	return collect.Place{Topic: r.Topic, Partition: r.Partition, Offset: r.Offset}
}

// encode is for the collector's own structs, which cannot fail.
func encode(v any) []byte {
	text, _ := jsondoc.Encode(v)
	return text
}

func (b *Bus) Collected(ctx context.Context, file event.Collected, from collect.Place) error {
	return b.client.Publish(ctx, kafka.Record{Topic: b.names.Collected, Value: encode(file), Headers: []kafka.Header{
		{Key: "SourceName", Value: []byte(file.SourceName)}, {Key: fromHeader, Value: encode(from)},
	}})
}

func (b *Bus) NewReports(ctx context.Context, sourceName string, names []string) error {
	var records []kafka.Record
	for _, topic := range b.names.newFileTopics() {
		for _, name := range names {
			records = append(records, kafka.Record{Topic: topic, Key: pm.Key(sourceName), Value: encode(pm.NewFile{Name: name})})
		}
	}
	return b.client.Publish(ctx, records...)
}

func (b *Bus) DeadLetter(ctx context.Context, letter collect.DeadLetter) error {
	return b.client.Publish(ctx, kafka.Record{Topic: b.names.DeadLetters, Value: encode(letter)})
}
