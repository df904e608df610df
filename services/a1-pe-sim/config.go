package main

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/textfile"
	"github.com/ricstack/ricstack/services/a1-pe-sim/internal/export"
	"github.com/ricstack/ricstack/services/a1-pe-sim/internal/ran"
	"github.com/ricstack/ricstack/services/a1-pe-sim/internal/report"
)

type config struct {
	VNFFile     string         `env:"VNF_CONFIG_FILE" help:"the node's name, and its collector and file server"`
	CellFile    string         `env:"TOPOLOGY_CELL_CONFIG_FILE" help:"the cells"`
	UEFile      string         `env:"TOPOLOGY_UE_CONFIG_FILE" help:"the UEs"`
	RefreshMS   int            `env:"REFRESHER_FIXED_RATE_MS" help:"milliseconds between readings of those three files; 0 for only on request"`
	Range       kilometres     `env:"TOPOLOGY_CELL_RANGE" help:"how many km a cell reaches"`
	Interval    report.Seconds `env:"VES_DEFAULTINTERVAL" help:"seconds between reports"`
	SleepDelay  report.Seconds `env:"VES_FAILING_CHECKOUT_DELAY" help:"seconds for which a failing cell must look dead before it is SLEEPING"`
	NormalFile  string         `env:"PM_VES_FILE" help:"a VES event to replace the built-in template"`
	FailureFile string         `env:"FAILURE_PM_VES_FILE" help:"the same for failure mode"`
	TypeFile    string         `env:"POLICY_TYPE_FILE" help:"a policy type to have from the start"`
	Version     string         `env:"RESTAPI_VERSION" help:"the first segment of the API's paths"`
	Origins     string         `env:"WS_ALLOWED_ORIGINS" help:"the origins of pages that may read the live topics, with commas between, or *"`
	Exporter    export.Settings
}

var defaults = config{
	VNFFile: "/var/a1pesim/vnf.config", CellFile: "/var/a1pesim/cells.json", UEFile: "/var/a1pesim/ue.json", RefreshMS: 60000,
	Range: 5, Interval: report.Seconds(10 * time.Second), SleepDelay: report.Seconds(15 * time.Second), Version: "v1",
	Exporter: export.Settings{Protocol: "https", Endpoint: "/eventListener/v7", FTPProtocol: "sftp", FTPPath: "upload"},
}

func (c config) Validate() error {
	if !regexp.MustCompile(`^\w[\w.-]*$`).MatchString(c.Version) {
		return fmt.Errorf("RESTAPI_VERSION: %q is not a word such as v1", c.Version)
	}
	if c.RefreshMS < 0 {
		return errors.New("REFRESHER_FIXED_RATE_MS must not be negative")
	}
	return nil
}

func (c config) templates() (normal, failure *report.Template, err error) {
	normal, failure = report.BuiltInTemplates()
	if normal, err = readTemplate(c.NormalFile, normal); err == nil {
		failure, err = readTemplate(c.FailureFile, failure)
	}
	return normal, failure, err
}

func readTemplate(path string, builtIn *report.Template) (*report.Template, error) {
	if path == "" {
		return builtIn, nil
	}
	text, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	template, err := report.ParseTemplate(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return template, nil
}

func (c config) putType(network *ran.Network) error {
	if c.TypeFile == "" {
		return nil
	}
	doc, err := textfile.Read(c.TypeFile)
	if err != nil {
		return err
	}
	parsed, err := a1.ParsePolicyType(doc)
	if err == nil {
		err = network.PutType(parsed.ID, doc)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", c.TypeFile, err)
	}
	return nil
}

type kilometres float64

func (k *kilometres) UnmarshalText(text []byte) error {
	value, err := strconv.ParseFloat(string(text), 64)
	if err != nil || math.IsNaN(value) || value <= 0 {
		return fmt.Errorf("%q is not a distance in km", text)
	}
	*k = kilometres(value)
	return nil
}
