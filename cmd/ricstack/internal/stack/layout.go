package stack

import (
	"path/filepath"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/secrets"
	"github.com/ricstack/ricstack/deploy"
	"github.com/ricstack/ricstack/pkg/child"
)

// A Layout says where everything in one stack is. It has ports for every component, running or not.
type Layout struct {
	Dir string
	// Secrets is empty unless the stack has TLS and passwords.
	Secrets secrets.Folder
	ports   map[string]deploy.Port // by deploy.PortKey
	running deploy.Manifest
}

func newLayout(opts Options, components deploy.Manifest, secure bool) (Layout, error) {
	ports, err := assignPorts(opts)
	if err != nil {
		return Layout{}, err
	}
	l := Layout{Dir: opts.Dir, ports: ports, running: components}
	if secure {
		if err := l.secure(); err != nil {
			return Layout{}, err
		}
	}
	return l, l.checkPorts()
}

// addr returns the port with that key as "127.0.0.1:number".
func (l Layout) addr(key string) string { return child.Loopback(l.ports[key].Number) }

// address returns what callers are told of the port with that key.
func (l Layout) address(key string) string { return l.ports[key].Address(l.Scheme(), l.addr(key)) }

// URL returns the base of a component's HTTP API.
func (l Layout) URL(component string) string { return l.address(component) }

// Runs reports whether the component is part of this stack.
func (l Layout) Runs(component string) bool {
	_, runs := l.running.Find(component)
	return runs
}

// File returns the path of a configuration file.
func (l Layout) File(name string) string { return filepath.Join(l.Dir, "config", name) }

// DataDir returns a component's DATA_DIR.
func (l Layout) DataDir(component string) string { return filepath.Join(l.Dir, "data", component) }

// LogFile returns where a component's output goes, in the stack under dir.
func LogFile(dir, component string) string { return filepath.Join(dir, "logs", component+".log") }
