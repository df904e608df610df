package collector

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

// FuzzParseTopics checks that a map which was accepted reads the same when it is written out.
func FuzzParseTopics(f *testing.F) {
	f.Add("fault=a,b|other=|syslog = c , heartbeat=d")
	f.Fuzz(func(t *testing.T, text string) {
		topics, err := ParseTopics(text)
		if err != nil {
			return
		}
		var written []string
		for route, names := range topics {
			if slices.ContainsFunc(names, func(name string) bool { return name == "" || name != strings.TrimSpace(name) }) {
				t.Fatalf("%q gives the names %q", text, names)
			}
			written = append(written, route+"="+strings.Join(names, ","))
		}
		if again, err := ParseTopics(strings.Join(written, "|")); err != nil || fmt.Sprint(again) != fmt.Sprint(topics) {
			t.Fatalf("%v became %v, %v", topics, again, err)
		}
	})
}

// FuzzAccept checks that a body is refused for a named reason, or gives events that are valid themselves.
func FuzzAccept(f *testing.F) {
	const event = `{"commonEventHeader": {"version": 3, "domain": "other", "eventId": "1", "eventName": "n", "sequence": 0, "priority": "Low",
		"sourceName": "s", "reportingEntityName": "r", "startEpochMicrosec": 1, "lastEpochMicrosec": 2, "internalHeaderFields": {}}}`
	f.Add([]byte(`{"event": `+event+`}`), false)
	f.Add([]byte(`{"eventList": [`+event+`]}`), true)
	schemas, err := LoadSchemas("")
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, body []byte, batch bool) {
		events, err := Accept(Request{body, batch, time.Now()}, schemas[V5], DefaultTopics())
		if err != nil && !slices.ContainsFunc([]error{ErrInvalid, ErrMixedBatch, ErrNoTopic}, func(kind error) bool { return errors.Is(err, kind) }) {
			t.Fatalf("an error of no kind: %v", err)
		}
		for _, e := range events {
			if _, err := Accept(Request{Body: e.JSON}, schemas[V5], DefaultTopics()); err != nil || !json.Valid(e.JSON) {
				t.Fatalf("%s: %v", e.JSON, err)
			}
		}
	})
}
