// Package report sends the counts of decisions to a VES collector.
package report

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/schema"
	"github.com/ricstack/ricstack/pkg/ves"
	"github.com/ricstack/ricstack/services/admission-xapp/internal/admission"
)

// totalClass is the class id of the event that sums all classes.
const totalClass = -1

const postTimeout = 5 * time.Second

// CollectorURL completes an address: the scheme is http if there is none, and the path that of VES 7.
func CollectorURL(text string) (string, error) {
	if !strings.Contains(text, "://") {
		text = "http://" + text
	}
	if err := httpcall.CheckURL(text); err != nil {
		return "", err
	}
	u, _ := url.Parse(text) // it has been checked
	u.Path = cmp.Or(u.Path, "/eventListener/v7")
	return u.String(), nil
}

// Options configure a [Reporter].
type Options struct {
	URL string
	// Name is the source of the events.
	Name string
	// Samples, if set, is the original's file of samples, whose event's header is the model for ours.
	Samples []byte
	// Schema, if set, is one that events must satisfy.
	Schema *schema.Schema

	Calls      *httpcall.Policy
	Controller *admission.Controller
	Log        logrus.FieldLogger
	Dropped    func(reason string, n int)
}

// A Reporter is for one goroutine at a time.
type Reporter struct {
	Options
	client   *httpcall.Client
	header   ves.Header
	sequence int64
	lastTime time.Time
	// reported moves on only when the collector has taken an event, so the next one makes up for a failure.
	reported map[int]snapshot
}

type snapshot struct {
	admission.Counts
	at time.Time
}

type event struct {
	Header ves.Header `json:"commonEventHeader"`
	Fields struct {
		Version    string            `json:"measurementFieldsVersion"`
		Interval   float64           `json:"measurementInterval"`
		Additional map[string]string `json:"additionalFields"`
	} `json:"measurementFields"`
}

// New returns a reporter, or says why its events would not satisfy the schema.
func New(opts Options) (*Reporter, error) {
	var samples struct{ Metrics ves.Envelope }
	samples.Metrics.Event.Header = ves.Header{
		Version: "4.0.1", ListenerVersion: "7.0.1", Priority: "Normal", EventID: "sgnb-requests",
		EventName: "Measurement_AdmissionControl", EventType: "sGNB Request Rate", SourceName: opts.Name, ReportingEntityName: opts.Name,
	}
	if opts.Samples != nil {
		if err := jsondoc.Decode(opts.Samples, &samples); err != nil {
			return nil, fmt.Errorf("SAMPLE_FILE: %w", err)
		}
	}
	r := &Reporter{Options: opts, client: opts.Calls.New(postTimeout), header: samples.Metrics.Event.Header, lastTime: time.Now(), reported: map[int]snapshot{}}
	if _, err := r.encode(totalClass, snapshot{at: r.lastTime}, snapshot{at: r.lastTime}); err != nil {
		return nil, fmt.Errorf("the events would not satisfy VES_SCHEMA_FILE: %w", err)
	}
	return r, nil
}

// Run reports at each interval until ctx ends. A report in progress is finished, so that none is sent twice.
func (r *Reporter) Run(ctx context.Context, interval time.Duration) {
	tick := time.NewTicker(interval)
	defer tick.Stop()
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case <-tick.C:
			r.report(context.WithoutCancel(ctx))
		}
	}
}

// Close reports the decisions that were made after the last report, if there are any. Run must have returned.
func (r *Reporter) Close(ctx context.Context) error {
	if _, total := r.Controller.States(); total != r.reported[totalClass].Counts {
		r.report(ctx)
	}
	r.client.Close()
	return nil
}

// report sends one event for each policy and one for the total, with the counts since their last.
func (r *Reporter) report(ctx context.Context) {
	states, total := r.Controller.States()
	now := time.Now()
	var failure error
	for _, s := range append(states, admission.State{Class: totalClass, Counts: total}) {
		from, known := r.reported[s.Class]
		if !known {
			from.at = r.lastTime
		}
		to := snapshot{s.Counts, now}
		if s.PolicyID != "" || s.Class == totalClass {
			// A collector that does not answer is not waited for once for each class.
			if failure == nil || httpcall.Status(failure) != 0 {
				failure = r.send(ctx, s.Class, from, to)
			}
			if failure != nil {
				r.Dropped(reason(failure), 1)
				to = from
			}
		}
		r.reported[s.Class] = to
	}
	r.lastTime = now
}

var errInvalid = errors.New("the event does not satisfy VES_SCHEMA_FILE")

func reason(err error) string {
	switch {
	case errors.Is(err, errInvalid):
		return "invalid"
	case httpcall.Status(err) != 0:
		return "refused"
	}
	return "no_answer"
}

func (r *Reporter) send(ctx context.Context, class int, from, to snapshot) error {
	body, err := r.encode(class, from, to)
	r.sequence++
	if err != nil {
		err = fmt.Errorf("%w: %w", errInvalid, err)
	} else {
		_, err = r.client.Do(ctx, http.MethodPost, r.URL, body)
	}
	if err != nil {
		r.Log.WithError(err).WithField("class", class).Warn("cannot deliver a VES event; the next event will include its counts")
	}
	return err
}

func (r *Reporter) encode(class int, from, to snapshot) ([]byte, error) {
	e := event{Header: r.header}
	e.Header.Domain = "measurement"
	e.Header.Sequence = r.sequence
	e.Header.EventID = fmt.Sprintf("%s-%d-%d", r.header.EventID, to.at.UnixMilli(), r.sequence)
	e.Header.StartEpochMicrosec = json.Number(strconv.FormatInt(from.at.UnixMicro(), 10))
	e.Header.LastEpochMicrosec = json.Number(strconv.FormatInt(to.at.UnixMicro(), 10))
	e.Fields.Version = "4.0"
	e.Fields.Interval = float64(to.at.Sub(from.at).Round(10*time.Millisecond).Milliseconds()) / 1000
	e.Fields.Additional = map[string]string{
		"Class Id":           strconv.Itoa(class),
		"SgNB Request Count": strconv.FormatUint(to.Requests-from.Requests, 10),
		"SgNB Accept Count":  strconv.FormatUint(to.Accepted-from.Accepted, 10),
	}
	body, err := jsondoc.Encode(map[string]event{"event": e})
	if err == nil && r.Schema != nil {
		err = r.Schema.Validate(body)
	}
	return body, err
}
