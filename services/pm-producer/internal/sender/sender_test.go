package sender

import (
	"testing"
	"time"

	"github.com/sirupsen/logrus/hooks/test"

	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/services/pm-producer/internal/produce"
)

func TestFullQueueRefusesReports(t *testing.T) {
	log, _ := test.NewNullLogger()
	s := New(Options{Config: kafka.Config{Timeout: 200 * time.Millisecond}, Log: log})
	const capacity = 8
	m := produce.Message{
		To: pm.Delivery{Topic: "t", Brokers: child.Loopback(realtest.FreePort(t))}, Value: make([]byte, queueBytes/capacity),
		Wanted:  func() bool { return true },
		Settled: func(outcome produce.Outcome, _ error) { t.Errorf("a report was settled as %s", outcome) },
	}
	for i := range capacity + 2 {
		if taken := s.Send(m); taken != (i < capacity) {
			t.Errorf("report %d: taken is %v", i, taken)
		}
	}
	if s.Accepts(m.To, false) || !s.Accepts(pm.Delivery{Topic: "other"}, true) {
		t.Error("want only the other topic to accept more")
	}
	if err := s.Close(t.Context()); err != nil {
		t.Fatal(err)
	}
}
