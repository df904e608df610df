package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/schema"
	"github.com/ricstack/ricstack/pkg/textfile"
	"github.com/ricstack/ricstack/services/admission-xapp/internal/admission"
	"github.com/ricstack/ricstack/services/admission-xapp/internal/e2"
	"github.com/ricstack/ricstack/services/admission-xapp/internal/report"
)

type config struct {
	GNBs       string  `env:"GNODEB" help:"the gNBs to subscribe at, comma-separated; also -g"`
	Mode       e2.Mode `env:"OPERATING_MODE" help:"E2AP_PROC_ONLY decodes, REPORT also decides, CONTROL also answers; also -c"`
	Function   int     `env:"RAN_FUNCTION_ID" help:"the id under which the gNBs offer E2SM-NI"`
	PolicyType int     `env:"POLICY_TYPE_ID" help:"the A1 policy type to handle"`
	A1Schema   string  `env:"A1_SCHEMA_FILE" help:"a schema that policies must satisfy besides the one that is built in; also -a"`
	Collector  string  `env:"VES_COLLECTOR_URL" help:"where to send VES events; unset means nowhere; also -u"`
	Interval   int     `env:"VES_MEASUREMENT_INTERVAL" help:"seconds between VES events; also -i"`
	VESSchema  string  `env:"VES_SCHEMA_FILE" help:"a schema that VES events must satisfy; also -v"`
	Samples    string  `env:"SAMPLE_FILE,SAMPLES_FILE" help:"a file whose metrics.event.commonEventHeader is the model for VES events; also -s"`
	Name       string  `env:"XAPP_NAME" help:"the source of VES events; unset means the handler id; also -n"`
	Threads    int     `env:"THREADS" help:"has no effect, since one thread decides; also -t"`
}

func (c config) gnbs() []string {
	names := strings.Fields(strings.ReplaceAll(c.GNBs, ",", " "))
	slices.Sort(names)
	return slices.Compact(names)
}

func (c config) Validate() error {
	var errs []error
	within := func(name string, n, lo, hi int) {
		if n < lo || n > hi {
			errs = append(errs, fmt.Errorf("%s: got %d, want %d to %d", name, n, lo, hi))
		}
	}
	within("RAN_FUNCTION_ID", c.Function, 0, 4095)
	within("POLICY_TYPE_ID", c.PolicyType, 1, math.MaxInt32)
	within("VES_MEASUREMENT_INTERVAL", c.Interval, 1, 86400)
	for _, name := range c.gnbs() {
		if len(name) > rmr.MaxMeidLen {
			errs = append(errs, fmt.Errorf("GNODEB: %q is longer than the %d bytes of an RMR meid", name, rmr.MaxMeidLen))
		}
	}
	if _, err := report.CollectorURL(c.Collector); c.Collector != "" && err != nil {
		errs = append(errs, fmt.Errorf("VES_COLLECTOR_URL: %w", err))
	}
	return errors.Join(errs...)
}

func (c config) parser() (*admission.Parser, error) {
	if c.A1Schema == "" {
		return admission.NewParser()
	}
	text, err := textfile.Read(c.A1Schema)
	if err != nil {
		return nil, fmt.Errorf("A1_SCHEMA_FILE: %w", err)
	}
	parser, err := admission.NewParser(text)
	if err != nil {
		return nil, fmt.Errorf("A1_SCHEMA_FILE: %s: %w", c.A1Schema, err)
	}
	return parser, nil
}

// reporting reads the files that shape the VES events.
func (c config) reporting() (opts report.Options, err error) {
	opts.URL, _ = report.CollectorURL(c.Collector) // Validate has checked it
	if c.Samples != "" {
		if opts.Samples, err = textfile.Read(c.Samples); err != nil {
			return opts, fmt.Errorf("SAMPLE_FILE: %w", err)
		}
	}
	if c.VESSchema != "" {
		text, err := textfile.Read(c.VESSchema)
		if err == nil {
			opts.Schema, err = schema.Compile(text)
		}
		if err != nil {
			return opts, fmt.Errorf("VES_SCHEMA_FILE: %w", err)
		}
	}
	return opts, nil
}

// originalFlags maps the original's flags, all of which take a value, to ours.
var originalFlags = map[string]string{
	"-g": "--gnodeb", "--gNodeB": "--gnodeb",
	"-c": "--operating-mode", "--opmode": "--operating-mode",
	"-a": "--a1-schema-file", "--a1-schema": "--a1-schema-file",
	"-v": "--ves-schema-file", "--ves-schema": "--ves-schema-file",
	"-s": "--sample-file", "--samples": "--sample-file",
	"-u": "--ves-collector-url", "--ves-url": "--ves-collector-url",
	"-i": "--ves-measurement-interval", "--interval": "--ves-measurement-interval",
	"-p": "--rmr-port", "--port": "--rmr-port",
	"-n": "--xapp-name", "--name": "--xapp-name",
	"-x": "--xapp-id", "--xappid": "--xapp-id",
	"-t": "--threads",
}

var originalLogLevels = map[string]string{"MDCLOG_ERR": "error", "MDCLOG_WARN": "warn", "MDCLOG_INFO": "info", "MDCLOG_DEBUG": "debug"}

// translate puts the original's command line, as getopt reads it, and its log levels into our words.
func translate(p daemon.Process) daemon.Process {
	var args []string
	for i := 0; i < len(p.Args); i++ {
		arg := p.Args[i]
		name, value, joined := strings.Cut(arg, "=")
		if len(arg) > 2 && arg[1] != '-' {
			name, value, joined = arg[:2], strings.TrimPrefix(arg[2:], "="), true
		}
		switch ours := originalFlags[name]; {
		case arg == "--verbose":
			arg = "--log-level=debug"
		case ours == "":
		case !joined && i+1 == len(p.Args):
			arg = ours // for the usual error about a missing value
		default:
			if !joined {
				i++
				value = p.Args[i]
			}
			if ours == "--rmr-port" {
				value = strings.TrimPrefix(value, "tcp:")
			}
			arg = ours + "=" + value
		}
		args = append(args, arg)
	}
	getenv := p.Getenv
	p.Args, p.Getenv = args, func(name string) string {
		value := getenv(name)
		if level := originalLogLevels[value]; name == "LOG_LEVEL" && level != "" {
			return level
		}
		return value
	}
	return p
}
