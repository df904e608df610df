package relay

import (
	"runtime"
	"testing"
	"weak"

	"github.com/sirupsen/logrus"
)

func TestQueueKeepsNoFilteredMessageAlive(t *testing.T) {
	definition, err := ParseDefinition("", []byte(`{"filter": "wanted", "bufferTimeout": {"maxSize": 100, "maxTimeMilliseconds": 3600000}}`))
	if err != nil {
		t.Fatal(err)
	}
	feed := NewFeed(Options{Settings: Settings{QueueMiB: 1}, Log: logrus.New(), NewPoster: func() Poster { return nil }})
	feed.Start("j", "", definition)
	job := feed.Job("j")

	batch := &Batch{Messages: []Message{{Value: []byte("wanted")}, {Value: make([]byte, 1<<20)}}}
	filtered := weak.Make(&batch.Messages[1].Value[0])
	job.Add(t.Context(), batch, 0, func(int) {})
	runtime.GC()
	if filtered.Value() != nil {
		t.Error("a message that was filtered out is still in memory")
	}
	if s := job.Statistics(); s.Waiting != 1 || s.Filtered != 1 {
		t.Errorf("got %+v", s)
	}
}
