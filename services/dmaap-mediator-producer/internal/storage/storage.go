// Package storage finds the brokers for the mediator's own topics: the spools of DMaaP types, and the dead
// letters. They are those of KAFKA_BROKERS. A mediator that has none runs a broker inside its process, on
// files under DATA_DIR, so that positions, replays and limits work in one way everywhere.
package storage

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"path/filepath"
	"sync"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/deadletter"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/devbroker"
)

// Settings describe the mediator's own topics.
type Settings struct {
	SpoolMiB    int `env:"SPOOL_MIB" help:"how much of each DMaaP type's messages is kept for jobs that are behind"`
	DeadLetters deadletter.Settings
}

// Validate implements settings.Validator.
func (s Settings) Validate() error {
	if s.SpoolMiB < 1 || s.SpoolMiB > 1<<20 {
		return errors.New("SPOOL_MIB: want 1 to 1048576")
	}
	return nil
}

// Options are a storage's parts.
type Options struct {
	Settings
	// Brokers is the client of KAFKA_BROKERS, or nil if that is not set.
	Brokers    *kafka.Client
	ProducerID string
	DataDir    string
	Log        logrus.FieldLogger
}

// A Storage is safe for concurrent use.
type Storage struct {
	opts   Options
	failed chan error

	mu          sync.Mutex
	client      *kafka.Client // nil until the embedded broker is needed
	embedded    *devbroker.Broker
	deadLetters *deadletter.Topic
}

// New returns a storage that has touched nothing yet.
func New(opts Options) *Storage {
	s := &Storage{opts: opts, failed: make(chan error, 1), client: opts.Brokers}
	if s.client != nil {
		s.deadLetters = deadletter.Open(s.client, opts.DeadLetters, opts.ProducerID)
	}
	return s
}

// DeadLetters returns the dead-letter topic, or nil while there is none.
func (s *Storage) DeadLetters() *deadletter.Topic {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.deadLetters
}

// Spool returns the topic for a DMaaP type's messages, and the client of its brokers.
func (s *Storage) Spool(typeID string) (client *kafka.Client, topic string, _ error) {
	topic = kafka.SafeTopic(s.opts.ProducerID + "." + typeID + ".spool")
	if s.opts.Brokers != nil {
		s.opts.Brokers.BoundTopic(topic, s.opts.SpoolMiB<<20)
		return s.opts.Brokers, topic, nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.client == nil {
		if err := s.startEmbedded(); err != nil {
			return nil, "", fmt.Errorf("open the spool under DATA_DIR, since KAFKA_BROKERS is not set: %w", err)
		}
	}
	return s.client, topic, nil
}

// startEmbedded listens on loopback, with a password that only this process knows.
func (s *Storage) startEmbedded() error {
	password := rand.Text()
	broker, err := devbroker.Start(devbroker.Options{
		Dir: filepath.Join(s.opts.DataDir, "spool"), Retention: s.opts.SpoolMiB << 20, Password: password, Log: s.opts.Log,
	})
	if err != nil {
		return err
	}
	config := kafka.Config{Brokers: broker.Addr(), SASL: kafka.SASL{Mechanism: "PLAIN", Username: devbroker.User, Password: password}}
	client, err := kafka.Open(config, kafka.Options{Name: "spool", Log: s.opts.Log})
	if err != nil {
		broker.Close()
		return err
	}
	context.AfterFunc(broker.Failed(), func() { s.failed <- context.Cause(broker.Failed()) })
	s.client, s.embedded = client, broker
	s.deadLetters = deadletter.Open(client, s.opts.DeadLetters, s.opts.ProducerID)
	return nil
}

// Watch returns when ctx ends, or the embedded broker could not write. That broker answers nothing from then
// on, so the process has to end. The next one recovers the spool as after a crash.
func (s *Storage) Watch(ctx context.Context) {
	select {
	case <-ctx.Done():
	case err := <-s.failed:
		s.opts.Log.WithError(err).Error("cannot write the spool under DATA_DIR; stopping")
	}
}

// Close stops the embedded broker, if there is one.
func (s *Storage) Close(context.Context) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.embedded == nil {
		return nil
	}
	defer s.embedded.Close()
	return s.client.Close()
}
