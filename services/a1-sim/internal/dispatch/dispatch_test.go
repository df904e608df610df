package dispatch

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"
	"unicode/utf8"
)

func TestBadTopicMapsSayWhere(t *testing.T) {
	for text, want := range map[string]string{
		`[]`:                            "object",
		`{"A": "topic"}`:                "/A",
		`{"A": {"request_topic": "a"}}`: "/A/response_topic",
		`{"A": {"request_topic": "a b", "response_topic": "c"}}`:                                                   "/A/request_topic",
		`{"A": {"request_topic": "a", "response_topic": "b"}, "B": {"request_topic": "b", "response_topic": "c"}}`: "/B/request_topic",
	} {
		if _, err := ParseTopicMap([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q in it", text, err, want)
		}
	}
}

func TestAnswerWithoutCodeIsRefusal(t *testing.T) {
	for _, value := range []string{"", "null", "{}", `"{}"`, "200", `"200"`, `{"response-code": null}`, `{"response-code": "OK"}`} {
		if a, err := parseAnswer([]byte(value)); err == nil {
			t.Errorf("%q gave %+v", value, a)
		}
	}
}

func FuzzRecords(f *testing.F) {
	f.Add(approval)
	f.Add(`{"response-code": "400", "error-info": "é😀\u2028"}`)
	f.Fuzz(func(t *testing.T, doc string) {
		once, err := parseAnswer([]byte(doc))
		if !utf8.ValidString(doc) {
			return
		}
		encoded, decoded := encodeAgain(doc), ""
		if json.Unmarshal(encoded, &decoded) != nil || decoded != doc || utf8.RuneCount(encoded) != len(encoded) {
			t.Fatalf("%q became %s", doc, encoded)
		}
		if twice, errTwice := parseAnswer(encoded); err == nil && strings.HasPrefix(doc, "{") && (errTwice != nil || twice != once) {
			t.Errorf("%q is %+v, but encoded again %+v, %v", doc, once, twice, errTwice)
		}
	})
}

func TestEarlyAnswersAreBoundedInNumberAndTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dropped := make(chan string, 2*maxEarly)
		b := newInbox(time.Minute, func(reason string, _ int) { dropped <- reason })
		at := func(n int) address { return addressOf("topic", fmt.Append(nil, n)) }
		for n := range maxEarly + 5 {
			b.deliver(at(n), nil)
		}
		if result, _ := b.expect(at(0)); len(result) != 1 || len(dropped) != 5 {
			t.Errorf("%d verdicts and %d drops, want 1 and 5", len(result), len(dropped))
		}
		time.Sleep(time.Minute)
		synctest.Wait()
		result, cancel := b.expect(at(1))
		cancel()
		if len(result) != 0 || len(dropped) != maxEarly+4 || len(b.early)+len(b.waiting) != 0 {
			t.Errorf("%d verdicts, %d drops, %d answers and %d requests are left", len(result), len(dropped), len(b.early), len(b.waiting))
		}
	})
}
