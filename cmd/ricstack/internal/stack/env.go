package stack

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/ricstack/ricstack/deploy"
)

// inherited is all that daemons get of the user's environment. A DATABASE_URL that was exported for
// something else must not move the stack's state out of its folder.
var inherited = []string{"PATH", "HOME", "TMPDIR", "TZ", "LOG_LEVEL", "GORACE", "GOCOVERDIR", "SSL_CERT_FILE", "SSL_CERT_DIR"}

// environ returns a component's environment, as "KEY=value". The user's overrides win over all else.
func (l Layout) environ(c deploy.Daemon, overrides []override) ([]string, error) {
	env := map[string]string{"DATA_DIR": l.DataDir(c.Name)}
	for _, key := range inherited {
		if value, set := os.LookupEnv(key); set {
			env[key] = value
		}
	}
	maps.Copy(env, l.securityEnv())
	maps.Copy(env, l.listenEnv(c))
	maps.Copy(env, l.peerEnv(c))

	declared := c.Env.With(c.Local.Env)
	for _, name := range slices.Sorted(maps.Keys(c.Local.Without)) {
		if !l.Runs(name) {
			declared = declared.With(c.Local.Without[name])
		}
	}
	for _, v := range declared {
		value, err := l.expand(v.Value)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", v.Name, err)
		}
		if value == "" {
			delete(env, v.Name)
		} else {
			env[v.Name] = value
		}
	}

	for _, o := range overrides {
		if o.appliesTo(c.Name) {
			env[o.key] = o.value
		}
	}
	var list []string
	for _, key := range slices.Sorted(maps.Keys(env)) {
		list = append(list, key+"="+env[key])
	}
	return list, nil
}

// listenEnv tells a component its own ports.
func (l Layout) listenEnv(c deploy.Daemon) map[string]string {
	env := map[string]string{}
	for _, port := range c.Ports(deploy.Local) {
		key := deploy.PortKey(c.Name, port.Name)
		switch {
		case port.Name == deploy.RMRPort:
			env["RMR_PORT"] = strconv.Itoa(l.ports[key].Number)
			env["RMR_BIND_IF"] = "127.0.0.1"
			env["RMR_SRC_ID"] = "127.0.0.1"
		case port.Name == deploy.RoutePort:
			env["RMR_CTL_PORT"] = strconv.Itoa(l.ports[key].Number)
		case port.Variable != "":
			env[port.Variable] = l.addr(key)
		}
	}
	return env
}

// peerEnv tells a component where its brokers and peers are. That includes those that are not part of this
// stack, since the user may run them by hand. In place of PostgreSQL and Redis it has embedded files in DATA_DIR.
func (l Layout) peerEnv(c deploy.Daemon) map[string]string {
	env := map[string]string{}
	for _, used := range c.Uses {
		switch used {
		case deploy.Kafka:
			env["KAFKA_BROKERS"] = l.addr(deploy.PortKey(deploy.Infra, "kafka"))
		case deploy.NATS:
			env["NATS_URL"] = "nats://" + l.addr(deploy.PortKey(deploy.Infra, "nats"))
		case deploy.Routes:
			env["RMR_RTG_SVC"] = l.addr(deploy.PortKey(deploy.RouteManager, deploy.RMRPort))
		case deploy.PMStore:
			env["PM_FILES_PATH"] = filepath.Join(l.DataDir("pm-collector"), "pm-files")
		}
	}
	for _, call := range c.Calls {
		if call.Value != c.Name { // on loopback, a daemon finds its PUBLIC_URL from LISTEN_ADDR
			env[call.Name] = l.address(call.Value)
		}
	}
	return env
}

// An override is one --env flag. Without a component, it is for all.
type override struct{ component, key, value string }

func (o override) appliesTo(component string) bool {
	return o.component == "" || o.component == component
}

// parseOverrides reads texts of the forms "KEY=value" and "component:KEY=value".
func parseOverrides(texts []string) ([]override, error) {
	var overrides []override
	var mistakes []error
	for _, text := range texts {
		target, value, hasValue := strings.Cut(text, "=")
		o := override{key: target, value: value}
		component, key, scoped := strings.Cut(target, ":")
		if scoped {
			o.component, o.key = component, key
		}
		switch {
		case !hasValue || o.key == "":
			mistakes = append(mistakes, fmt.Errorf("--env %q: want KEY=value or component:KEY=value", text))
		case scoped:
			mistakes = append(mistakes, CheckName(component))
		}
		overrides = append(overrides, o)
	}
	return overrides, errors.Join(mistakes...)
}
