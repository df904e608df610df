package clamp_test

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/clamp"
)

const javaAck = `{"controlLoopId":{"name":"L","version":"1.0.1"},"controlLoopResultMap":{"e":{"state":"PASSIVE","result":true,"message":"ok"}},
	"result":true,"messageType":"CONTROLLOOP_STATECHANGE_ACK","participantType":"T:2.3.4","participantId":{"name":"P","version":1.10},"unknown":1}`

func TestParseMessage(t *testing.T) {
	m, err := clamp.ParseMessage([]byte(javaAck), clamp.LoopStateChangeAck)
	if err != nil || m.ParticipantID.String() != "P:1.10" || m.ParticipantType.Version != "2.3.4" || m.Results["e"].State != clamp.Passive || m.Results["e"].Failed() {
		t.Errorf("got %+v, %v", m, err)
	}
	if _, err := clamp.ParseMessage([]byte(`{"messageType":"OTHER","state":7}`), clamp.Status); !errors.Is(err, clamp.ErrOtherType) {
		t.Errorf("another type gave %v", err)
	}
	for _, bad := range []string{`[`, `{"messageType":"PARTICIPANT_STATUS","participantStatistics":{"timeStamp":"2021-01-01T00:00:00+24:00"}}`,
		`{"messageType":"PARTICIPANT_STATUS","state":7}`, `{"messageType":"PARTICIPANT_STATUS","participantId":"a\u0000:1"}`} {
		if _, err := clamp.ParseMessage([]byte(bad), clamp.Status); err == nil || errors.Is(err, clamp.ErrOtherType) {
			t.Errorf("%s gave %v", bad, err)
		}
	}
}

func TestMessageOmitsOnlyAbsentValues(t *testing.T) {
	got, _ := clamp.Message{Type: clamp.LoopUpdate, StartPhase: new(0), Result: new(false)}.Encode()
	if want := `{"messageType":"CONTROL_LOOP_UPDATE","result":false,"startPhase":0}`; string(got) != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestVersionsSortByNumber(t *testing.T) {
	ids := []clamp.ID{clamp.ParseID("b:1.0.0"), clamp.ParseID("a:1.10.0"), clamp.ParseID("a:1.9.0")}
	slices.SortFunc(ids, clamp.ID.Compare)
	if ids[0].Version != "1.9.0" || ids[2].Name != "b" {
		t.Errorf("got %v", ids)
	}
}

func TestSplitDefinitionsKeepsEachPortionSmall(t *testing.T) {
	all := make([]clamp.Definition, 30)
	for i := range all {
		all[i].Node.Properties = []byte(`"` + strings.Repeat("x", 100<<10) + `"`)
	}
	total := 0
	for _, portion := range clamp.SplitDefinitions(all, func(i int) clamp.ID { return clamp.ID{Name: "ab"[i%2:][:1]} }) {
		if value, _ := (clamp.Message{Definitions: portion}).Encode(); len(value) > 600<<10 || len(portion) != 2 {
			t.Errorf("a portion has %d bytes and %d types", len(value), len(portion))
		}
		total += len(portion[0].Elements) + len(portion[1].Elements)
	}
	if total != len(all) {
		t.Errorf("%d of %d definitions are in the portions", total, len(all))
	}
}

func TestConfig(t *testing.T) {
	t.Setenv("CLAMP_TEST_HOST", "here")
	c := clamp.ParseConfig([]byte("a:\n  b.wait: '250'\n  host: ${CLAMP_TEST_HOST:no}-${CLAMP_TEST_UNSET:there}\n  id: {name: n}\n  bad: soon\n"))
	got := []any{c.Millis("a.b.wait", 0), c.Text("a.host", ""), c.ID("a.id", clamp.ID{Version: "1"}).String(), c.Int("a.none", 4, 0), c.Err()}
	if want := []any{250 * time.Millisecond, "here-there", "n:1", 4, nil}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	c.Int("a.bad", 1, 0)
	if c.Err() == nil || !strings.Contains(c.Err().Error(), "line 5, column 8: a.bad") {
		t.Errorf("got %v", c.Err())
	}
}

func FuzzParseMessage(f *testing.F) {
	f.Add([]byte(javaAck))
	f.Fuzz(func(t *testing.T, value []byte) {
		m, err := clamp.ParseMessage(value, clamp.LoopStateChangeAck)
		if err != nil {
			return
		}
		if value, err = m.Encode(); err == nil {
			_, err = clamp.ParseMessage(value, clamp.LoopStateChangeAck)
		}
		if err != nil {
			t.Fatalf("%+v does not survive being sent: %v", m, err)
		}
	})
}
