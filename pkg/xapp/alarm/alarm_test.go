package alarm_test

import (
	"fmt"
	"testing"

	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/xapp/alarm"
)

func TestParseReadsBothForms(t *testing.T) {
	const text = `{"managedObjectId": "RIC", "applicationId": "a", "specificProblem": 7, "perceivedSeverity": "MINOR",
		"identifyingInfo": "i", "AlarmAction": %q, "AlarmTime": %d}`
	want := alarm.Message{
		ManagedObject: "RIC", Application: "a", Alarm: alarm.Alarm{Problem: 7, Severity: alarm.Minor, IdentifyingInfo: "i"},
		Action: alarm.Raise, Time: 1_700_000_000_123_000_000,
	}
	for messageType, time := range map[rmr.Type]int64{13111: want.Time, 110: 1_700_000_000_123} {
		if got, err := alarm.Parse(messageType, fmt.Appendf(nil, text+"\x00", "RAISE", time)); err != nil || got != want {
			t.Errorf("type %v: got %+v, %v", messageType, got, err)
		}
		if _, err := alarm.Parse(messageType, fmt.Appendf(nil, text, "LOWER", time)); err == nil {
			t.Errorf("type %v: an action that does not exist was accepted", messageType)
		}
	}
}
