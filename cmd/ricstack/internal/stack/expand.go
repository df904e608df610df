package stack

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/ricstack/ricstack/deploy"
)

// expand fills in the placeholders of a value in the manifest, or of a sample file. docs/manifest.md lists them.
func (l Layout) expand(text string) (string, error) { return deploy.Expand(text, l.resolve) }

func (l Layout) resolve(kind, argument string) (string, error) {
	switch kind {
	case "scheme":
		return l.Scheme(), nil
	case "tls":
		return strconv.FormatBool(l.Secrets != ""), nil
	case "file":
		return l.File(argument), nil
	case "data":
		return l.DataDir(argument), nil
	case "daemons":
		return l.daemonURLs(), nil
	case "rics":
		return l.ricEntries(), nil
	case "port", "addr":
		port, known := l.ports[argument]
		if !known {
			return "", errors.New("there is no such component or port")
		}
		if kind == "port" {
			return strconv.Itoa(port.Number), nil
		}
		return l.addr(argument), nil
	}
	return "", errors.New("unknown placeholder")
}

// daemonURLs returns the gateway's DAEMON_URLS.
func (l Layout) daemonURLs() string {
	pairs := make([]string, len(l.running))
	for i, c := range l.running {
		pairs[i] = c.Name + "=" + l.URL(c.Name)
	}
	return strings.Join(pairs, ",")
}

// ricEntries returns the elements of the list "ric" in the policy agent's file. A RIC that is not optional is
// there even if it does not run, so that starting a part of the stack does not cost the agent that RIC's policies.
func (l Layout) ricEntries() string {
	var entries []string
	for _, c := range catalog() {
		if c.RIC == nil || c.Local.Optional && !l.Runs(c.Name) {
			continue
		}
		adapter := ""
		if c.RIC.Adapter != "" {
			adapter = fmt.Sprintf(` "customAdapterClass": %q,`, c.RIC.Adapter)
		}
		entries = append(entries, fmt.Sprintf(`{ "name": %q, "baseUrl": %q,%s "managedElementIds": [] }`, c.RIC.Name, l.URL(c.Name), adapter))
	}
	return strings.Join(entries, ",\n      ")
}
