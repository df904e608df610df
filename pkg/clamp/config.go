package clamp

import (
	"os"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/yamldoc"
)

// A Config is a configuration file of the originals: Spring's YAML or JSON, in which a value may
// hold ${VARIABLE} or ${VARIABLE:default}. Its getters take a dotted path, return the fallback for
// a value that is absent, and leave the first fault for [Config.Err].
type Config struct {
	root *yamldoc.Node
	err  error
}

// ParseConfig reads a configuration file's text. An empty one sets nothing.
func ParseConfig(text []byte) *Config {
	root, err := yamldoc.Parse(text)
	if err == nil && !root.Is(yamldoc.Map) && !root.Is(yamldoc.Null) {
		err = root.Errorf("want a mapping, and this is %s", root.Kind)
	}
	return &Config{root, err}
}

// Err returns the first fault in the file, or in a value that was asked for.
func (c *Config) Err() error { return c.err }

func (c *Config) fail(path, format string, args ...any) {
	if c.err == nil {
		c.err = find(c.root, path).Errorf(path+": "+format, args...)
	}
}

// find follows a path whose steps may also be joined in one key, as Spring allows.
func find(n *yamldoc.Node, path string) *yamldoc.Node {
	for _, m := range n.Entries() {
		if m.Key == path {
			return m.Value
		}
		if rest, below := strings.CutPrefix(path, m.Key+"."); below {
			if found := find(m.Value, rest); found != nil {
				return found
			}
		}
	}
	return nil
}

var placeholder = regexp.MustCompile(`\$\{([\w.-]+)(:[^}]*)?\}`)

// Text returns a scalar.
func (c *Config) Text(path, fallback string) string {
	n := find(c.root, path)
	if n.Is(yamldoc.Map) || n.Is(yamldoc.List) {
		c.fail(path, "want a single value, and this is %s", n.Kind)
	}
	if n.Scalar() == "" {
		return fallback
	}
	return placeholder.ReplaceAllStringFunc(n.Text, func(match string) string {
		parts := placeholder.FindStringSubmatch(match)
		value, set := os.LookupEnv(parts[1])
		if !set && parts[2] == "" {
			c.fail(path, "the variable %s is not set", parts[1])
		} else if !set {
			value = parts[2][1:]
		}
		return value
	})
}

// Int returns a whole number that is at least lowest.
func (c *Config) Int(path string, fallback, lowest int) int {
	text := c.Text(path, strconv.Itoa(fallback))
	n, err := strconv.ParseInt(text, 10, 32)
	if err != nil || int(n) < lowest {
		c.fail(path, "want a whole number from %d up, and this is %q", lowest, text)
		return fallback
	}
	return int(n)
}

// Millis returns a duration that is written as a positive number of milliseconds.
func (c *Config) Millis(path string, fallback time.Duration) time.Duration {
	return time.Duration(c.Int(path, int(fallback.Milliseconds()), 1)) * time.Millisecond
}

// Bool returns a switch that is off unless it is set.
func (c *Config) Bool(path string) bool {
	text := c.Text(path, "false")
	on, err := strconv.ParseBool(text)
	if err != nil {
		c.fail(path, "want true or false, and this is %q", text)
	}
	return on
}

// ID returns an identifier, written as a mapping or as name:version.
func (c *Config) ID(path string, fallback ID) ID {
	id := ID{c.Text(path+".name", fallback.Name), c.Text(path+".version", fallback.Version)}
	if find(c.root, path).Scalar() != "" {
		id = ParseID(c.Text(path, ""))
	}
	if err := id.Check(); err != nil {
		c.fail(path, "%v", err)
	}
	return id
}
