package descriptor

import (
	"encoding/json"
	"fmt"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/rmr"
)

// The paths of a registration:
//
//	xApp → manager  POST RegisterPath    Registration    201; registering again replaces
//	manager → xApp  GET  ConfigPath      []Config        only if the registration held no descriptor
//	manager → xApp  GET  AlivePath                       200 for as long as the xApp runs
//	xApp → manager  POST DeregisterPath  Deregistration  204, or 400 if it is not registered
const (
	RegisterPath   = "/ric/v1/register"
	DeregisterPath = "/ric/v1/deregister"
	ConfigPath     = "/ric/v1/config"
	AlivePath      = "/ric/v1/health/alive"
	ReadyPath      = "/ric/v1/health/ready"
	// XAppsPath is where the manager lists what is registered, as []XApp.
	XAppsPath = "/ric/v1/xapps"
)

// A Registration announces one process of an xApp. The two names are the other way round from what
// they suggest, in both of O-RAN SC's frameworks.
type Registration struct {
	// AppName tells the process from the xApp's others. O-RAN SC's frameworks send the host name.
	AppName string `json:"appName"`
	// AppInstanceName is the descriptor's name.
	AppInstanceName string `json:"appInstanceName"`
	AppVersion      string `json:"appVersion,omitempty"`
	// HTTPEndpoint and RMREndpoint are "host:port".
	HTTPEndpoint string `json:"httpEndpoint"`
	RMREndpoint  string `json:"rmrEndpoint"`
	// ConfigPath is where HTTPEndpoint serves the descriptor, if not at the constant of that name.
	ConfigPath string `json:"configPath,omitempty"`
	// Config is the descriptor, or empty if the manager is to fetch it.
	Config Text `json:"config,omitempty"`
}

// Validate reports the first required member that is missing or malformed.
func (r Registration) Validate() error {
	if err := (Deregistration{r.AppName, r.AppInstanceName}).Validate(); err != nil {
		return err
	}
	if err := rmr.CheckAddr(r.HTTPEndpoint); err != nil {
		return jsondoc.Errorf("/httpEndpoint", "%v", err)
	}
	if err := rmr.CheckAddr(r.RMREndpoint); err != nil {
		return jsondoc.Errorf("/rmrEndpoint", "%v", err)
	}
	return nil
}

// A Deregistration withdraws the [Registration] that had these names.
type Deregistration struct {
	AppName         string `json:"appName"`
	AppInstanceName string `json:"appInstanceName"`
}

// Validate reports the first name that is missing.
func (r Deregistration) Validate() error {
	switch {
	case r.AppName == "":
		return jsondoc.Errorf("/appName", "required")
	case r.AppInstanceName == "":
		return jsondoc.Errorf("/appInstanceName", "required")
	}
	return nil
}

// A Config is an element of the array that an xApp serves at [ConfigPath].
type Config struct {
	Metadata ConfigMetadata `json:"metadata"`
	Config   Text           `json:"config"`
}

// ConfigMetadata says whose a [Config] is.
type ConfigMetadata struct {
	XAppName   string `json:"xappName"`
	ConfigType string `json:"configType,omitempty"` // "json"
	Namespace  string `json:"namespace,omitempty"`
}

// Text is a descriptor inside another message. It is written as a JSON string, which is all that
// O-RAN SC's manager can read, and also accepted as the object that the manager's API file asks for.
type Text string

// UnmarshalJSON accepts a string, an object or null.
func (t *Text) UnmarshalJSON(data []byte) error {
	switch data[0] {
	case '"', 'n':
		return json.Unmarshal(data, (*string)(t))
	case '{':
		*t = Text(data)
		return nil
	}
	return &jsondoc.Error{Reason: fmt.Sprintf("a descriptor must be a string or an object, got %.40s", data)}
}

// An XApp is an element of the manager's list.
type XApp struct {
	Name      string     `json:"name"`
	Status    string     `json:"status"` // "deployed", "failed", …
	Version   string     `json:"version"`
	Instances []Instance `json:"instances"`
}

// An Instance is one registered process. IP and Port are its RMR endpoint.
type Instance struct {
	Name       string   `json:"name"`
	Status     string   `json:"status"` // "running", "failed", …
	IP         string   `json:"ip"`
	Port       int      `json:"port"`
	TxMessages []string `json:"txMessages"`
	RxMessages []string `json:"rxMessages"`
	Policies   []int32  `json:"policies"`
}
