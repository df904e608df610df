package cu

import (
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/drax"
)

func TestSweep(t *testing.T) {
	c := New("cu", func(drax.Message) error { return nil })
	for _, stay := range []time.Duration{0, time.Minute, time.Minute} {
		if _, err := c.Arrive(1, stay); err != nil {
			t.Fatal(err)
		}
	}
	for id := range uint32(2) {
		if err := c.Take(&drax.UEAdmissionResponse{UE: drax.UE{CuCpUeID: id + 1}}); err != nil {
			t.Fatal(err)
		}
	}
	c.Sweep(time.Now().Add(2 * answerTime))
	if c.State().Totals != (Totals{Requested: 3, Accepted: 2, Unanswered: 1}) {
		t.Errorf("after the time to answer: %+v", c.State())
	}
	c.Sweep(time.Now().Add(time.Hour))
	if c.State().Totals.Released != 1 || c.State().UEs[0].ID != 1 {
		t.Errorf("after the stay: %+v", c.State())
	}
}
