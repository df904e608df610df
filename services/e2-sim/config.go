package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/sdl"
	"github.com/ricstack/ricstack/services/e2-sim/internal/bus"
	"github.com/ricstack/ricstack/services/e2-sim/internal/ran"
)

type config struct {
	GNBs              string        `env:"GNODEB" help:"the gNBs' names, comma-separated, or how many there are"`
	Function          int           `env:"RAN_FUNCTION_ID" help:"the id under which they offer E2SM-NI"`
	Rate              int           `env:"INDICATION_RATE" help:"requests a second for each subscription, until PUT /sim/traffic"`
	Profiles          string        `env:"SUBSCRIBER_PROFILES" help:"the profile ids that the requests have in turn, comma-separated; 0 stands for none"`
	SubscriberTimeout time.Duration `env:"SUBSCRIBER_TIMEOUT" help:"how long a subscriber may be out of reach before it loses its subscription"`
	ManagerURL        string        `env:"XAPP_MANAGER_URL" help:"the xApp manager, which then routes xApps' E2 messages here; unset means none"`
	CU                bus.Settings
	SDL               sdl.Settings
	RMR               rmr.Env
}

func (c config) Validate() error {
	_, err := c.options()
	if urlErr := httpcall.CheckURL(c.ManagerURL); c.ManagerURL != "" && urlErr != nil {
		err = errors.Join(err, fmt.Errorf("XAPP_MANAGER_URL: %w", urlErr))
	}
	return err
}

func (c config) options() (opts ran.Options, err error) {
	opts = ran.Options{Function: uint16(c.Function), Traffic: ran.Traffic{Rate: float64(c.Rate)}, SubscriberTimeout: c.SubscriberTimeout}
	if opts.GNBs, err = ran.ParseGNBs(c.GNBs); err != nil {
		return opts, fmt.Errorf("GNODEB: %w", err)
	}
	if c.Function < 0 || c.Function > 4095 {
		return opts, fmt.Errorf("RAN_FUNCTION_ID: got %d, want 0 to 4095", c.Function)
	}
	for text := range strings.SplitSeq(c.Profiles, ",") {
		id, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil {
			return opts, fmt.Errorf("SUBSCRIBER_PROFILES: %q is not a number", text)
		}
		opts.Traffic.Profiles = append(opts.Traffic.Profiles, id)
	}
	if err := opts.Traffic.Validate(); err != nil {
		return opts, fmt.Errorf("INDICATION_RATE and SUBSCRIBER_PROFILES: %w", err)
	}
	return opts, nil
}
