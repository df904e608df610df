package xapp

import (
	"errors"
	"fmt"
	"net"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/sdl"
)

// none, as XAPP_MANAGER_URL, turns registration off.
const none = "none"

// Where dRAX's Helm chart puts the two files that it generates.
const (
	defaultOptionsFile   = "config/xapp_config.json"
	defaultEndpointsFile = "config/xapp_endpoints.json"
)

// environment holds the settings that every xApp has.
type environment struct {
	Own any

	DescriptorFile string `env:"CONFIG_FILE,CFG_FILE" help:"the descriptor (config-file.json), reloaded when it changes; also -f"`
	MetadataFile   string `env:"XAPP_METADATA_FILE" help:"xapp_metadata.json, in place of the one that is built in"`
	OptionsFile    string `env:"XAPP_CONFIG_FILE" help:"xapp_config.json, reloaded when it changes"`
	EndpointsFile  string `env:"XAPP_ENDPOINTS_FILE" help:"xapp_endpoints.json"`

	ID                string `env:"XAPP_ID" help:"handler id in answers to policies; unset means the xApp's name"`
	ManagerURL        string `env:"XAPP_MANAGER_URL" help:"the xApp manager, or none; unset means the local stack's, or in Kubernetes the platform's"`
	SubscriptionURL   string `env:"SUBSCRIPTION_MANAGER_URL" help:"the subscription manager; unset as for the xApp manager"`
	PublicURL         string `env:"PUBLIC_URL" help:"where others reach this xApp's HTTP port; unset means where it listens"`
	AlarmHost         string `env:"ALARM_MANAGER_SERVICE_NAME,ALARM_MGR_SERVICE_NAME" help:"the alarm manager's host, for RMR"`
	AlarmPort         string `env:"ALARM_MANAGER_SERVICE_PORT,ALARM_MGR_SERVICE_PORT" help:"the alarm manager's RMR port"`
	AlarmURL          string `env:"ALARM_MANAGER_URL" help:"the alarm manager's HTTP address, used when RMR fails"`
	PlatformNamespace string `env:"PLT_NAMESPACE" help:"the RIC platform's Kubernetes namespace; ricplt if unset"`
	AppNamespace      string `env:"APP_NAMESPACE" help:"the xApp's Kubernetes namespace; ricxapp if unset"`

	RMR rmr.Env
	SDL sdl.Settings
}

func defaultEnvironment(spec Spec) environment {
	return environment{
		Own: spec.Settings, OptionsFile: defaultOptionsFile, EndpointsFile: defaultEndpointsFile,
		AlarmPort: "4560", RMR: rmr.Env{Port: rmr.DefaultPort},
	}
}

func (e environment) Validate() error {
	var errs []error
	checkURL := func(name, url string) {
		if err := httpcall.CheckURL(url); url != "" && err != nil {
			errs = append(errs, fmt.Errorf("%s: %w", name, err))
		}
	}
	if e.ManagerURL != none {
		checkURL("XAPP_MANAGER_URL", e.ManagerURL)
	}
	checkURL("SUBSCRIPTION_MANAGER_URL", e.SubscriptionURL)
	checkURL("PUBLIC_URL", e.PublicURL)
	checkURL("ALARM_MANAGER_URL", e.AlarmURL)
	if err := rmr.CheckAddr(net.JoinHostPort(e.AlarmHost, e.AlarmPort)); e.AlarmHost != "" && err != nil {
		errs = append(errs, fmt.Errorf("ALARM_MANAGER_SERVICE_NAME and ALARM_MANAGER_SERVICE_PORT: %w", err))
	}
	return errors.Join(errs...)
}
