// sleeping-cell-rapp keeps emergency UEs off failing cells. It gets the cells' VES measurements from an
// ICS job, and has control-loop keep an AVOID policy for each such UE for as long as a cell fails.
package main

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/dmaap"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/ics"
)

const name = "sleeping-cell-rapp"

type config struct {
	ICS        string        `env:"ICS_URL" help:"where ICS is"`
	InfoType   string        `env:"INFO_TYPE" help:"the information type of the VES measurements"`
	PublicURL  string        `env:"PUBLIC_URL" help:"where the producer reaches this rApp; by default its listening address"`
	Router     string        `env:"DMAAP_MR_ADDR" help:"the Message Router, through which events go to control-loop"`
	Loop       string        `env:"LOOP_NAME" help:"the loop that keeps a policy while an alarm lasts"`
	RIC        string        `env:"RIC_ID" help:"the RIC's name at the policy agent"`
	PolicyType string        `env:"POLICY_TYPE" help:"the type of the AVOID policies"`
	Prefix     string        `env:"UE_PREFIX" help:"what the IDs of emergency UEs start with"`
	Slot       time.Duration `env:"SLOT" help:"the time between a cell's reports, and between reviews"`
}

func (c config) Validate() error {
	if c.Slot <= 0 {
		return errors.New("SLOT must be positive")
	}
	return errors.Join(httpcall.CheckURL(c.ICS), httpcall.CheckURL(c.Router))
}

var service = daemon.Service[config]{
	Name: name, Port: 8382, Setup: setup, Summary: "This rApp keeps emergency UEs off failing cells.",
	Config: config{
		ICS: ics.DefaultURL, InfoType: "VES_Measurements", Router: "http://127.0.0.1:3904",
		Loop: "ControlLoop-A1-Policy", RIC: "ric3", PolicyType: "1000", Prefix: "emergency", Slot: 10 * time.Second,
	},
}

func main() { daemon.Main(service) }

func setup(d *daemon.Daemon, cfg config) error {
	router := dmaap.NewClientUnder(d.Calls)
	topic := strings.TrimSuffix(cfg.Router, "/") + "/events/" + controlloop.EventTopic
	app := &rApp{config: cfg, raised: map[alarm]bool{}, cells: map[string]*cell{}, verdicts: map[string]verdict{}}
	app.publish = func(ctx context.Context, e controlloop.Event) error {
		d.Log.WithField("target", e.AAI[e.Target]).Info("sending ", e.Status)
		return router.Publish(ctx, topic, e)
	}
	d.HTTP.Handle(http.MethodPost, "/measurements", app.receive)
	d.HTTP.Handle(http.MethodGet, "/cells", app.listVerdicts)

	if cfg.PublicURL == "" {
		cfg.PublicURL = d.URL()
	}
	jobs := ics.NewClient(cfg.ICS, router.Client)
	order := ics.Order{TypeID: cfg.InfoType, Owner: name, Definition: []byte("{}"), ResultURI: cfg.PublicURL + "/measurements"}
	d.Prepare("ics", func(ctx context.Context) error { return jobs.PutJob(ctx, name, order) })
	d.Defer("ics", func(ctx context.Context) error {
		defer router.Close()
		if err := jobs.DeleteJob(ctx, name); err != nil {
			d.Log.WithError(err).Warn("the job could not be deleted")
		}
		return nil
	})
	d.Go("review", func(ctx context.Context) {
		tick := time.Tick(cfg.Slot)
		for {
			select {
			case <-ctx.Done():
				return
			case <-tick:
				if err := app.review(ctx, time.Now()); err != nil {
					d.Log.WithError(err).Warn("cannot publish events for control-loop; the next review sends them again")
				}
			}
		}
	})
	return nil
}
