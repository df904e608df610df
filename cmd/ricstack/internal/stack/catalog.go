// Package stack runs ricstack's daemons as supervised processes on loopback, with all their state
// under one folder. Start with [Start]. Its components are the local daemons of the manifest; see [deploy.Load].
//
//	security.json  how the stack was last protected
//	stack.json     what is running, for "ricstack status"
//	stack.lock     held by the supervisor while it lives
//	config/        the daemons' configuration files, which the user may edit
//	data/NAME/     each daemon's DATA_DIR
//	secrets/       certificates and passwords, if the stack is secured
//	logs/          each daemon's output, and the supervisor's notices
package stack

import (
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/ricstack/ricstack/deploy"
)

// Gateway is the name of the component that serves the console and every other component's API.
const Gateway = deploy.Gateway

// catalog returns every component in the order of starting.
func catalog() deploy.Manifest {
	manifest, err := deploy.Load()
	if err != nil {
		panic(err) // main has already loaded it
	}
	return manifest.In(deploy.Local)
}

// Names returns the names of all components, in the order of starting.
func Names() []string { return catalog().Names() }

// SampleNames returns the names of the optional components that the sample needs.
func SampleNames() []string {
	return slices.DeleteFunc(catalog(), func(c deploy.Daemon) bool { return !c.Local.Sample }).Names()
}

// Describe returns a table of the components, with their usual ports and their jobs.
func Describe() string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, c := range catalog() {
		job := c.Job
		if c.Local.Optional {
			job += " (optional)"
		}
		ports := c.Ports(deploy.Local)
		numbers := fmt.Sprint(ports[0].Number)
		for _, port := range ports[1:] {
			numbers += fmt.Sprintf(", %s %d", port.Name, port.Number)
		}
		fmt.Fprintf(table, "  %s\t%s\t%s\n", c.Name, numbers, job)
	}
	_ = table.Flush() // a strings.Builder does not fail
	return strings.TrimSuffix(text.String(), "\n")
}

// CheckName returns an error unless there is a component of that name.
func CheckName(name string) error {
	if !slices.Contains(Names(), name) {
		return fmt.Errorf("there is no component %q; there are %s", name, strings.Join(Names(), ", "))
	}
	return nil
}

// choose returns the components in only, or if it is empty the usual ones, and those in with.
func choose(only, with []string) (deploy.Manifest, error) {
	named := slices.Concat(only, with)
	for _, name := range named {
		if err := CheckName(name); err != nil {
			return nil, err
		}
	}
	return slices.DeleteFunc(catalog(), func(c deploy.Daemon) bool {
		usual := len(only) == 0 && !c.Local.Optional
		return !usual && !slices.Contains(named, c.Name)
	}), nil
}
