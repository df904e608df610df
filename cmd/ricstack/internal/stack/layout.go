package stack

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/secrets"
	"github.com/ricstack/ricstack/pkg/child"
)

// A Layout says where everything in one stack is. It has ports for every component, running or not.
type Layout struct {
	Dir string
	// Secrets is empty unless the stack has TLS and passwords.
	Secrets secrets.Folder
	ports   map[string]int // by portKey
	running []string
}

// portKey is how the user names a port: "a1-mediator" for HTTP, "a1-mediator.rmr" for another.
func portKey(component, port string) string { return strings.TrimSuffix(component+"."+port, ".http") }

// Port returns the number of a component's port.
func (l Layout) Port(component, port string) int {
	number, ok := l.ports[portKey(component, port)]
	if !ok {
		panic("stack: the catalog has no port " + portKey(component, port))
	}
	return number
}

// Addr returns a component's port as "127.0.0.1:number".
func (l Layout) Addr(component, port string) string { return child.Loopback(l.Port(component, port)) }

// URL returns the base of a component's HTTP API.
func (l Layout) URL(component string) string { return l.Scheme() + "://" + l.Addr(component, "http") }

// Runs reports whether the component is part of this stack.
func (l Layout) Runs(component string) bool { return slices.Contains(l.running, component) }

// File returns the path of a configuration file.
func (l Layout) File(name string) string { return filepath.Join(l.Dir, "config", name) }

// DataDir returns a component's DATA_DIR.
func (l Layout) DataDir(component string) string { return filepath.Join(l.Dir, "data", component) }

// LogFile returns where a component's output goes, in the stack under dir.
func LogFile(dir, component string) string { return filepath.Join(dir, "logs", component+".log") }

func newLayout(opts Options, components []Component) (Layout, error) {
	l := Layout{Dir: opts.Dir, ports: map[string]int{}}
	for _, c := range catalog {
		for _, p := range c.Ports {
			key := portKey(c.Name, p.Name)
			l.ports[key] = cmp.Or(opts.Ports[key], p.Default)
			if opts.FreePorts && opts.Ports[key] == 0 {
				var err error
				if l.ports[key], err = child.FreePort(); err != nil {
					return l, err
				}
			}
		}
	}
	for key := range opts.Ports {
		if _, known := l.ports[key]; !known {
			return l, fmt.Errorf("there is no port called %q; there are %s", key, strings.Join(slices.Sorted(maps.Keys(l.ports)), ", "))
		}
	}
	for _, c := range components {
		l.running = append(l.running, c.Name)
	}
	if opts.Secure {
		if err := l.secure(); err != nil {
			return l, err
		}
	}
	return l, l.checkPorts(components)
}

// checkPorts names every port that is taken, before anything has been started.
func (l Layout) checkPorts(components []Component) error {
	var problems []error
	users := map[int]string{}
	for _, c := range components {
		for _, p := range c.Ports {
			key, number := portKey(c.Name, p.Name), l.Port(c.Name, p.Name)
			switch err := child.CheckPort(number); {
			case users[number] != "":
				problems = append(problems, fmt.Errorf("%s and %s both want port %d", users[number], key, number))
			case errors.Is(err, syscall.EADDRINUSE):
				problems = append(problems, fmt.Errorf("%s needs port %d for %s, and it is taken; choose another with --port %s=NUMBER, or use --free-ports",
					c.Name, number, strings.ToUpper(p.Name), key))
			case err != nil:
				problems = append(problems, fmt.Errorf("%s: %w", key, err))
			}
			users[number] = key
		}
	}
	return errors.Join(problems...)
}
