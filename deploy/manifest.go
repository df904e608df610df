// Package deploy reads the manifest, helm/daemons.yaml, which lists ricstack's daemons with their ports,
// stores, peers and gateway paths. Start with [Load]. docs/manifest.md explains each key.
//
// The file is inside the chart because Helm reads no file outside it.
package deploy

import (
	_ "embed" // for the manifest
	"slices"
	"strings"
	"sync"
)

//go:embed helm/daemons.yaml
var embedded []byte

var loadOnce = sync.OnceValues(func() (Manifest, error) { return Parse(embedded) })

// Load returns the manifest that the program was built with. Callers must not change it.
func Load() (Manifest, error) { return loadOnce() }

// The daemons that the deployments treat specially.
const (
	// Gateway serves the console and every other daemon's API.
	Gateway = "gateway"
	// Infra runs the brokers of the local stack.
	Infra = "infra"
	// RouteManager sends the RMR route tables.
	RouteManager = "xapp-manager"
)

// A Target is a way to run the daemons.
type Target string

// The targets.
const (
	Local   Target = "local"
	Compose Target = "compose"
	Chart   Target = "chart"
)

var targets = []Target{Local, Compose, Chart}

// A Service is something that a daemon uses, and that each target provides in its own way.
type Service string

// The services.
const (
	Postgres Service = "postgres"
	Kafka    Service = "kafka"
	Redis    Service = "redis"
	NATS     Service = "nats"
	// PMStore holds the measurement files.
	PMStore Service = "pm"
	// Routes are RMR route tables from the [RouteManager].
	Routes Service = "routes"
)

var services = []Service{Postgres, Kafka, Redis, NATS, PMStore, Routes}

// A Manifest lists the daemons in the order of starting.
type Manifest []Daemon

// Find returns the daemon of that name.
func (m Manifest) Find(name string) (Daemon, bool) {
	i := slices.IndexFunc(m, func(d Daemon) bool { return d.Name == name })
	if i < 0 {
		return Daemon{}, false
	}
	return m[i], true
}

// In returns the daemons that a target has, optional ones included.
func (m Manifest) In(t Target) Manifest {
	return slices.DeleteFunc(slices.Clone(m), func(d Daemon) bool { return !d.In(t) })
}

// Names returns the daemons' names.
func (m Manifest) Names() []string {
	names := make([]string, len(m))
	for i, d := range m {
		names[i] = d.Name
	}
	return names
}

// A Daemon is one entry of the manifest.
type Daemon struct {
	Name string `yaml:"-"`
	// Job says in a few words what it is for.
	Job string `yaml:"job"`
	// Only limits the targets that have it. If it is empty, all do.
	Only []Target `yaml:"only"`

	// Port, RMR and MorePorts are the program's defaults. [Daemon.Ports] has a target's numbers.
	Port      int             `yaml:"port"`
	RMR       int             `yaml:"rmr"`
	MorePorts map[string]Port `yaml:"ports"`

	Uses []Service `yaml:"uses"`
	// Calls are variables that hold another daemon's address. Each value is a [PortKey].
	Calls Env `yaml:"calls"`
	// Needs names those of the Calls without which the daemon cannot work.
	Needs []string `yaml:"needs"`
	// Env is for every target. A target's own Env wins over it.
	Env Env `yaml:"env"`
	// Paths are those that the gateway sends here without the prefix /api/NAME.
	Paths []string `yaml:"paths"`
	// RIC is set for a daemon that the policy agent manages over A1.
	RIC *RIC `yaml:"ric"`
	// Single says why it cannot have a second replica.
	Single string `yaml:"single"`
	// Early means that others call it back before it is ready.
	Early bool `yaml:"early"`
	// Volume is the size of a volume for DATA_DIR, if it keeps state there in a container.
	Volume string `yaml:"volume"`

	Local   LocalOptions   `yaml:"local"`
	Compose ComposeOptions `yaml:"compose"`
	Chart   ChartOptions   `yaml:"chart"`
	Diagram Diagram        `yaml:"diagram"`

	line int // in the manifest
}

// In reports whether the target has the daemon.
func (d Daemon) In(t Target) bool { return len(d.Only) == 0 || slices.Contains(d.Only, t) }

// UsesService reports whether the daemon uses s.
func (d Daemon) UsesService(s Service) bool { return slices.Contains(d.Uses, s) }

// A RIC is a daemon's entry in the policy agent's configuration.
type RIC struct {
	Name string `yaml:"name"`
	// Adapter is the agent's customAdapterClass. If it is empty, the agent detects the dialect.
	Adapter string `yaml:"adapter"`
}

// LocalOptions are for "ricstack up".
type LocalOptions struct {
	// Optional daemons run only when they are asked for by name.
	Optional bool `yaml:"optional"`
	// Sample adds an optional daemon to "ricstack up --sample".
	Sample bool `yaml:"sample"`
	// Command is the program and its arguments. If it is empty, the program is the daemon's name.
	Command []string `yaml:"command"`
	// Ports moves ports, by name.
	Ports map[string]int `yaml:"ports"`
	Env   Env            `yaml:"env"`
	// Without has, by daemon, the variables that change while that daemon is not part of the stack.
	Without map[string]Env `yaml:"without"`
	// Files are the sample configuration files that the stack writes for it.
	Files []string `yaml:"files"`
}

// ComposeOptions are for the compose files.
type ComposeOptions struct {
	// Comment goes above the service.
	Comment string `yaml:"comment"`
	Profile string `yaml:"profile"`
	// After names the daemons that must be healthy before it starts.
	After []string `yaml:"after"`
	// Ports moves ports, by name, both in the container and on the host.
	Ports map[string]int `yaml:"ports"`
	// Unpublished names the ports that the host does not get.
	Unpublished []string `yaml:"unpublished"`
	// Volume gives it a volume for DATA_DIR although the chart gives it none.
	Volume bool `yaml:"volume"`
	Env    Env  `yaml:"env"`
	// TLSEnv is added by docker-compose.tls.yaml.
	TLSEnv Env `yaml:"tlsEnv"`
}

// ChartOptions are for the Helm chart, whose templates read them.
type ChartOptions struct {
	// Optional daemons run only when the user's values enable them.
	Optional bool `yaml:"optional"`
	Env      Env  `yaml:"env"`
	// Without has, by daemon, the variables that change while that daemon is disabled.
	Without map[string]Env `yaml:"without"`
	// Files are texts in /config, by name.
	Files     map[string]string `yaml:"files"`
	Resources Resources         `yaml:"resources"`
}

// Resources are a container's, as in Kubernetes.
type Resources struct {
	Requests map[string]string `yaml:"requests"`
	Limits   map[string]string `yaml:"limits"`
}

// The size of the grid in the console's diagram.
const (
	diagramRows    = 5
	diagramColumns = 6
)

// A Diagram places a daemon in the console's overview, which gets it as JSON.
type Diagram struct {
	// Cell is a row and a column. A daemon without one is drawn below the grid, if it runs.
	Cell []int `yaml:"cell" json:"cell,omitempty"`
	// HideIfAbsent leaves the cell empty, rather than faint, in a stack that lacks the daemon.
	HideIfAbsent bool    `yaml:"hideIfAbsent" json:"hide_if_absent,omitempty"`
	Arrows       []Arrow `yaml:"arrows" json:"arrows,omitempty"`
}

// An Arrow leads to another daemon's box.
type Arrow struct {
	To    string `yaml:"to" json:"to"`
	Label string `yaml:"label" json:"label,omitempty"`
	// Shift moves the arrow's head sideways, in pixels, so that it does not cover another.
	Shift int `yaml:"shift" json:"shift,omitempty"`
	// Meter is "DAEMON.PREFIX". The arrow is animated while a counter of that daemon with that prefix grows.
	Meter string `yaml:"meter" json:"meter,omitempty"`
}

// meterDaemon returns the daemon whose counters animate the arrow.
func (a Arrow) meterDaemon() string {
	name, _, _ := strings.Cut(a.Meter, ".")
	return name
}
