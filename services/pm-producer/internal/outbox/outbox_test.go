package outbox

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

func TestAFullLaneThatDoesNotMoveDropsWhatIsNew(t *testing.T) {
	log, _ := test.NewNullLogger()
	o := New(Options{Config: kafka.Config{Timeout: 200 * time.Millisecond}, Patience: time.Hour, Log: log})
	const room = 8
	m := produce.Message{To: pm.Delivery{Topic: "t", Brokers: child.Loopback(realtest.FreePort(t))}, Value: make([]byte, laneBytes/room)}
	outcomes := make([]produce.Outcome, room+2)
	for i := range outcomes {
		o.Send(t.Context(), m, func(outcome produce.Outcome) { outcomes[i] = outcome })
	}
	if err := o.Close(t.Context()); err != nil {
		t.Fatal(err)
	}
	for i, got := range outcomes {
		if i < room && got != "" || i >= room && got != produce.QueueFull {
			t.Errorf("message %d: %q", i, got)
		}
	}
}
