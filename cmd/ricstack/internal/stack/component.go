// Package stack runs ricstack's daemons as supervised processes on loopback, with all their state
// under one folder. Start with [Start]. To add a daemon, describe it in a [Component] and list it in
// catalog.go.
//
//	stack.json   what is running, for "ricstack status"
//	stack.lock   held by the supervisor while it lives
//	config/      the daemons' configuration files, which the user may edit
//	data/NAME/   each daemon's DATA_DIR
//	secrets/     certificates and passwords, if the stack is secured
//	logs/        each daemon's output
package stack

import (
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// A Component is one process of the stack. It must serve /readyz on LISTEN_ADDR.
type Component struct {
	Name string
	// Optional components run only when they are asked for by name.
	Optional bool
	// Ports has the HTTP port first.
	Ports []Port
	// Command gives the program and its arguments. If nil, the program is Name.
	Command func(Layout) []string
	// Env adds to LISTEN_ADDR and DATA_DIR. It may be nil.
	Env func(Layout) Env
	// Files are configuration files by name; see [Layout.File]. It may be nil.
	Files func(Layout) map[string]string
}

// A Port is one that a component listens on.
type Port struct {
	Name    string
	Default int
}

// Env holds environment variables.
type Env map[string]string

// Names returns the names of all components, in the order of starting.
func Names() []string {
	names := make([]string, len(catalog))
	for i, c := range catalog {
		names[i] = c.Name
	}
	return names
}

// CheckName returns an error unless there is a component of that name.
func CheckName(name string) error {
	if !slices.Contains(Names(), name) {
		return fmt.Errorf("there is no component %q; there are %s", name, strings.Join(Names(), ", "))
	}
	return nil
}

// choose returns the components in only, or if it is empty the usual ones, and those in with.
func choose(only, with []string) ([]Component, error) {
	named := slices.Concat(only, with)
	for _, name := range named {
		if err := CheckName(name); err != nil {
			return nil, err
		}
	}
	return slices.DeleteFunc(slices.Clone(catalog), func(c Component) bool {
		return !slices.Contains(named, c.Name) && (c.Optional || len(only) > 0)
	}), nil
}

// inherited is all that daemons get of the user's environment. A DATABASE_URL that was exported for
// something else must not move the stack's state out of its folder.
var inherited = []string{"PATH", "HOME", "TMPDIR", "TZ", "LOG_LEVEL", "GORACE", "GOCOVERDIR", "SSL_CERT_FILE", "SSL_CERT_DIR"}

// environ puts the overrides last. One is "KEY=value" for all components, or "name:KEY=value".
func (c Component) environ(l Layout, overrides []string) (list []string) {
	env := Env{"LISTEN_ADDR": l.Addr(c.Name, "http"), "DATA_DIR": l.DataDir(c.Name)}
	for _, key := range inherited {
		if value, set := os.LookupEnv(key); set {
			env[key] = value
		}
	}
	maps.Copy(env, l.securityEnv())
	if c.Env != nil {
		maps.Copy(env, c.Env(l))
	}
	for _, override := range overrides {
		if name, key, value, _ := splitOverride(override); name == "" || name == c.Name {
			env[key] = value
		}
	}
	for key, value := range env {
		list = append(list, key+"="+value)
	}
	return list
}

func splitOverride(text string) (component, key, value string, err error) {
	key, value, ok := strings.Cut(text, "=")
	if name, rest, scoped := strings.Cut(key, ":"); scoped {
		component, key, err = name, rest, CheckName(name)
	}
	if !ok || key == "" {
		err = fmt.Errorf("--env %q: want KEY=value or component:KEY=value", text)
	}
	return component, key, value, err
}

// FindProgram looks beside the running program, where "make build" puts the daemons, then on PATH.
func FindProgram(name string) (string, error) {
	self, err := os.Executable()
	if err == nil {
		self, err = filepath.EvalSymlinks(self)
	}
	if err != nil {
		return "", err
	}
	if name == "ricstack" {
		return self, nil
	}
	for _, candidate := range []string{filepath.Join(filepath.Dir(self), name), name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path, nil
		}
	}
	return "", fmt.Errorf("the program %s is neither in %s nor on PATH; \"make build\" builds it", name, filepath.Dir(self))
}
