package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ricstack/ricstack/deploy"
)

const (
	// connectionsPerDaemon is the most that pkg/sqldb opens by default.
	connectionsPerDaemon = 13
	// spareConnections are for PostgreSQL's own use, and for an operator's.
	spareConnections = 20
	minConnections   = 200
)

// stores says how the compose file provides what a daemon uses: by merging an anchor into its environment, and by
// waiting for a server.
var stores = map[deploy.Service]struct {
	anchor, server string
	needsSecrets   bool
}{
	deploy.Postgres: {anchor: "*database", server: "postgres", needsSecrets: true},
	deploy.Kafka:    {anchor: "*kafka", server: "kafka"},
	deploy.Redis:    {anchor: "*sdl", server: "redis"},
	deploy.NATS:     {anchor: "*nats", server: "nats"},
	deploy.PMStore:  {anchor: "*pm-store", needsSecrets: true},
	deploy.Routes:   {anchor: "*routed"},
}

// A project is the daemons of the compose files.
type project struct{ daemons deploy.Manifest }

// mainFile is the data of docker-compose.yaml.tmpl.
type mainFile struct {
	Services                             []service
	HostFlags                            []string // lines of them
	Volumes                              []string
	TargetGroups                         []targetGroup
	RouteManager                         string
	MaxConnections, ConnectionsPerDaemon int
}

// A service is one daemon's. Its Anchors, Ports and Volumes are YAML.
type service struct {
	Name, Comment, Profile    string
	Anchors                   string
	Env                       deploy.Env
	Ports, Volumes, DependsOn []string
}

// A targetGroup is what Prometheus scrapes of one profile.
type targetGroup struct {
	Profile string
	Targets []string
}

func (p project) mainFile() mainFile {
	f := mainFile{
		RouteManager:         p.address("", deploy.PortKey(deploy.RouteManager, deploy.RMRPort)),
		ConnectionsPerDaemon: connectionsPerDaemon,
	}
	connections := spareConnections
	var hostFlags []string
	for _, profile := range p.profiles() {
		group := targetGroup{Profile: profile}
		for _, d := range p.inProfile(profile) {
			f.Services = append(f.Services, p.service(d))
			group.Targets = append(group.Targets, hostPort(d, d.Ports(deploy.Compose)[0]))
			hostFlags = append(hostFlags, "--host "+d.Name+" ")
			if hasOwnVolume(d) {
				f.Volumes = append(f.Volumes, d.Name)
			}
			if d.UsesService(deploy.Postgres) {
				connections += connectionsPerDaemon
			}
		}
		f.TargetGroups = append(f.TargetGroups, group)
	}
	for _, line := range fillLines(hostFlags) {
		f.HostFlags = append(f.HostFlags, strings.TrimSpace(line))
	}
	f.MaxConnections = max(connections, minConnections)
	return f
}

// profiles returns "" for the daemons that always run, and then each profile.
func (p project) profiles() []string {
	profiles := []string{""}
	for _, d := range p.daemons {
		if !slices.Contains(profiles, d.Compose.Profile) {
			profiles = append(profiles, d.Compose.Profile)
		}
	}
	return profiles
}

func (p project) inProfile(profile string) deploy.Manifest {
	return slices.DeleteFunc(slices.Clone(p.daemons), func(d deploy.Daemon) bool { return d.Compose.Profile != profile })
}

func (p project) service(d deploy.Daemon) service {
	s := service{
		Name: d.Name, Comment: d.Compose.Comment, Profile: d.Compose.Profile,
		Env: p.env(d, "http"), Ports: publish(d.PublishedPorts()),
	}
	if slices.ContainsFunc(d.Uses, func(used deploy.Service) bool { return stores[used].needsSecrets }) {
		s.Volumes = append(s.Volumes, "*secrets")
	}
	var anchors []string
	for _, used := range d.Uses {
		anchors = append(anchors, stores[used].anchor)
		if server := stores[used].server; server != "" {
			s.DependsOn = append(s.DependsOn, server)
		}
	}
	s.Anchors = strings.Join(anchors, ", ")
	if len(anchors) > 1 {
		s.Anchors = "[" + s.Anchors + "]"
	}
	s.DependsOn = append(s.DependsOn, d.Compose.After...)
	if d.UsesService(deploy.PMStore) {
		s.Volumes = append(s.Volumes, `"pm:/data"`)
	}
	if hasOwnVolume(d) {
		s.Volumes = append(s.Volumes, strconv.Quote(d.Name+":/data"))
	}
	if mountsConfig(d) {
		s.Volumes = append(s.Volumes, strconv.Quote("./config/"+d.Name+":/config:ro"))
	}
	return s
}

func hasOwnVolume(d deploy.Daemon) bool { return d.Volume != "" || d.Compose.Volume }

// env returns a daemon's variables, apart from those in the anchors, when HTTP ports have that scheme.
func (p project) env(d deploy.Daemon, scheme string) deploy.Env {
	var env deploy.Env
	set := func(name, value string) { env = append(env, deploy.Variable{Name: name, Value: value}) }
	for _, port := range d.Ports(deploy.Compose) {
		number := strconv.Itoa(port.Number)
		switch port.Name {
		case deploy.RMRPort:
			set("RMR_PORT", number)
			set("RMR_SRC_ID", d.Name)
		case deploy.RoutePort:
			if _, moved := d.Compose.Ports[port.Name]; moved {
				set("RMR_CTL_PORT", number)
			}
		default:
			set(port.Variable, ":"+number)
		}
	}
	for _, call := range d.Calls {
		call.Value = p.address(scheme, call.Value)
		env = append(env, call)
	}
	env = env.With(d.Env).With(d.Compose.Env)
	if scheme == "https" {
		env = env.With(d.Compose.TLSEnv)
	}
	placeholders := strings.NewReplacer("<scheme>", scheme, "<daemons>", p.daemonURLs(scheme))
	for i := range env {
		env[i].Value = placeholders.Replace(env[i].Value)
	}
	return env
}

// address returns what callers are told of a port. deploy.Parse has checked that the key names one.
func (p project) address(scheme, key string) string {
	d, port, _ := p.daemons.FindPort(deploy.Compose, key)
	return port.Address(scheme, hostPort(d, port))
}

func hostPort(d deploy.Daemon, port deploy.Port) string {
	return fmt.Sprintf("%s:%d", d.Name, port.Number)
}

// daemonURLs lists a profile's daemons only while its variable is set, or the gateway would show them as down.
func (p project) daemonURLs(scheme string) string {
	var text string
	for _, profile := range p.profiles() {
		var pairs []string
		for _, d := range p.inProfile(profile) {
			if d.Name != deploy.Gateway {
				pairs = append(pairs, d.Name+"="+p.address(scheme, d.Name))
			}
		}
		if profile == "" {
			text += strings.Join(pairs, ",")
		} else {
			text += fmt.Sprintf("${%s:+,%s}", strings.ToUpper(profile), strings.Join(pairs, ","))
		}
	}
	return text
}

// publish returns the entries of a service's "ports".
func publish(ports []deploy.Port) []string {
	var entries []string
	for _, port := range ports {
		entry := fmt.Sprintf("127.0.0.1:%d:%[1]d", port.Number)
		if transport := port.Protocol.Transport(); transport != deploy.TCP {
			entry += "/" + string(transport)
		}
		entries = append(entries, strconv.Quote(entry))
	}
	return entries
}
