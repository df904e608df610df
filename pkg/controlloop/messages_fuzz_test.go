package controlloop_test

import (
	"testing"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// A run is stored with its event, so an event that is accepted must be one that can be written.
func FuzzParseEvent(f *testing.F) {
	f.Add([]byte(`{"closedLoopControlName": "L", "requestID": "1", "AAI": {"a": false}, "payload": {"b": 1}, "closedLoopAlarmStart": "12", "version": 1.0}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		e, err := controlloop.ParseEvent(data)
		if err != nil {
			return
		}
		written, err := jsondoc.Encode(e)
		if err == nil {
			_, err = controlloop.ParseEvent(written)
		}
		if err != nil {
			t.Errorf("%+v: %v", e, err)
		}
	})
}
