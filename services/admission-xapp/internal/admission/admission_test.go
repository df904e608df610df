package admission

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

// A rig is a controller whose clock the test moves, and whose draws are 0.5%, 1.5%, … 99.5% in turn.
type rig struct {
	*Controller
	t     *testing.T
	clock time.Time
}

func newRig(t *testing.T) *rig {
	r, draws := &rig{t: t, clock: time.Unix(1e9, 7e8)}, 0
	r.Controller = NewController(func() time.Time { return r.clock }, func() float64 {
		draws++
		return (float64((draws-1)%100) + 0.5) / 100
	})
	return r
}

func parse(t *testing.T, body string, documents ...[]byte) (Policy, error) {
	t.Helper()
	parser, err := NewParser(documents...)
	if err != nil {
		t.Fatal(err)
	}
	return parser.Parse([]byte(body))
}

func (r *rig) put(id, body string) {
	r.t.Helper()
	p, err := parse(r.t, body)
	if err == nil {
		err = r.Put(id, p)
	}
	if err != nil {
		r.t.Fatal(err)
	}
}

// want makes n requests of a profile, evenly over a time, and requires how many are rejected.
func (r *rig) want(rejected, n, profile int, over time.Duration) {
	r.t.Helper()
	got, start := 0, r.clock
	for i := range n {
		r.clock = start.Add(over * time.Duration(i) / time.Duration(n))
		if !r.Admit(profile) {
			got++
		}
	}
	r.clock = start.Add(over)
	if got != rejected {
		r.t.Fatalf("%d of %d requests of profile %d were rejected, want %d", got, n, profile, rejected)
	}
}

func TestBlockingRateAboveThreshold(t *testing.T) {
	const example = `{"enforce": true, "window_length": 1, "trigger_threshold": 5000, "blocking_rate": 50}`
	r := newRig(t)
	r.put("p", example)
	r.want(0, 83*600, 0, 10*time.Minute) // 4,980 a minute

	r.put("p", example)
	r.want(40, 84*60, 0, time.Minute) // the 5,001st to the 5,040th each get a draw, all of them below a half

	r = newRig(t)
	r.put("p", example)
	r.want(0, 5000, 0, 30*time.Second)
	r.want(500, 1000, 0, 29*time.Second)
	r.want(0, 0, 0, time.Minute)
	r.want(0, 5000, 0, time.Second)
}

func TestRejectedRequestsStayInTheWindow(t *testing.T) {
	r := newRig(t)
	r.put("p", `{"class": 7, "enforce": true, "window_length": 15, "trigger_threshold": 10, "blocking_rate": 100}`)
	r.want(590, 600, 7, 10*time.Minute)
}

func TestFractionalBlockingRate(t *testing.T) {
	r := newRig(t)
	r.put("p", `{"enforce": true, "trigger_threshold": 1, "blocking_rate": 0.9}`)
	r.want(10, 1001, 0, 0)
}

func TestClasses(t *testing.T) {
	const all = `"enforce": true, "trigger_threshold": 1, "blocking_rate": 100}`
	r := newRig(t)
	r.want(0, 6000, 5, 0) // nothing is enforced without a policy
	r.put("five", `{"class": 5, `+all)
	r.put("watch", `{"class": 256, "trigger_threshold": 1, "blocking_rate": 100}`)
	r.want(9, 10, 5, 0)
	r.want(0, 10, 6, 0)
	r.put("rest", `{`+all)
	r.want(9, 10, 6, 0)
	r.want(10, 10, 0, 0) // the same window
	r.want(0, 10, 256, 0)

	for _, class := range []int{DefaultClass, 5} {
		if err := r.Put("watch", Policy{Class: class, Window: time.Minute}); err == nil || !strings.Contains(err.Error(), "already has the policy") {
			t.Errorf("a second policy for class %d gives %v", class, err)
		}
	}
	r.want(0, 10, 256, 0) // the refused changes have left it in force

	r.Delete("rest")
	r.put("five", `{"class": 6, `+all)
	r.want(0, 10, 5, 0)
	r.want(9, 10, 6, 0)
	if _, total := r.States(); total != (Counts{Requests: 6080, Accepted: 6080 - 37}) {
		t.Errorf("the total is %+v", total)
	}
}

func TestWindowAgainstAList(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	start := time.Unix(0, 3e8)
	now, w := start, newWindow(15*time.Second, start)
	var seconds []time.Duration
	for range 3000 {
		now = now.Add(time.Duration(random.Int64N(int64(40*time.Second) >> random.IntN(10))))
		seconds = append(seconds, now.Sub(start).Truncate(time.Second))
		for seconds[len(seconds)-1]-seconds[0] >= 15*time.Second {
			seconds = seconds[1:]
		}
		if got := w.add(now); got != uint64(len(seconds)) {
			t.Fatalf("after %v the window holds %d, want %d", now.Sub(start), got, len(seconds))
		}
	}
}

func TestParse(t *testing.T) {
	for body, want := range map[string]Policy{
		`{}`:                                     defaultPolicy,
		`{"class": 3}`:                           {Class: 3, Window: time.Minute, Threshold: 5000, Rate: 20},
		`{"window_length": 20, "enforce": true}`: {Enforce: true, Window: 20 * time.Minute, Threshold: 5000, Rate: 20},
		`{"class": 2.0, "window_length": 20, "trigger_threshold": 1e30, "blocking_rate": 0}`: {Class: 2, Window: 20 * time.Second, Threshold: 1 << 63},
	} {
		if got, err := parse(t, body); got != want || err != nil {
			t.Errorf("%s is %+v (%v), want %+v", body, got, err, want)
		}
	}
	for body, want := range map[string]string{
		`{"class": 0}`:                      "/class",
		`{"class": 257}`:                    "/class",
		`{"class": 1, "window_length": 14}`: "/window_length",
		`{"window_length": 61}`:             "/window_length",
		`{"trigger_threshold": 0}`:          "/trigger_threshold",
		`{"blocking_rate": 100.5}`:          "/blocking_rate",
		`{"enforce": "true"}`:               "/enforce",
		`{"blocking": 5}`:                   "blocking",
	} {
		if _, err := parse(t, body); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want an error about %s", body, err, want)
		}
	}
}

func TestFurtherSchemas(t *testing.T) {
	const needsRate = `{"required": ["blocking_rate"]}`
	for _, document := range []string{needsRate, `{"create_schema": ` + needsRate + `}`, `{"controls": [{"message_receives_payload_schema": ` + needsRate + `}]}`} {
		_, without := parse(t, `{}`, []byte(document))
		if _, with := parse(t, `{"blocking_rate": 1}`, []byte(document)); without == nil || with != nil {
			t.Errorf("under %s, a policy without a rate gives %v, and one with it %v", document, without, with)
		}
	}
}
