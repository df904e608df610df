package rmr

import (
	"cmp"
	"fmt"
	"net"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/settings"
)

const (
	defaultControlPort = "4561"
	defaultManager     = "routemgr:4561"
)

// Env holds the C library's variables, tagged for package [settings].
type Env struct {
	Port         int    `env:"RMR_PORT" help:"port for RMR messages"`
	BindIF       string `env:"RMR_BIND_IF" help:"address or interface for RMR; unset means all"`
	SrcID        string `env:"RMR_SRC_ID" help:"name under which peers reach this process; unset means the host name"`
	SrcNameOnly  bool   `env:"RMR_SRC_NAMEONLY" help:"keep the IP address out of messages"`
	SeedFile     string `env:"RMR_SEED_RT" help:"route table file, reloaded when it changes"`
	StashFile    string `env:"RMR_STASH_RT" help:"where tables from the route manager are saved; unset means <seed file>.stash"`
	RouteService string `env:"RMR_RTG_SVC" help:"route manager as host:port; a port to only listen on; or -1 for the file alone"`
	ControlPort  string `env:"RMR_CTL_PORT" help:"port on which route tables arrive; 4561 if unset"`
	RequestFreq  int    `env:"RMR_RTREQ_FREQ" help:"seconds between requests to the route manager, 1 to 300; 5 if unset"`
	MaxFrame     int    `env:"RMR_MAX_FRAME" help:"largest frame in bytes; 16 MiB if unset"`
}

// ConfigFromEnv reads the process's environment. port is the default for RMR_PORT.
func ConfigFromEnv(port int) (Config, error) {
	env := Env{Port: port}
	if err := settings.FromEnv(os.Getenv, &env); err != nil {
		return Config{}, err
	}
	return env.Config()
}

// Validate reports the first variable that makes no sense.
func (e Env) Validate() error {
	_, err := e.Config()
	return err
}

// Config gives the variables the meaning that they have in the C library.
func (e Env) Config() (Config, error) {
	switch {
	case !isPort(strconv.Itoa(e.Port)):
		return Config{}, fmt.Errorf("RMR_PORT=%d: want a port number", e.Port)
	case e.ControlPort != "" && !isPort(e.ControlPort):
		return Config{}, fmt.Errorf("RMR_CTL_PORT=%q: want a port number", e.ControlPort)
	case e.RequestFreq < 0 || e.RequestFreq > 300:
		return Config{}, fmt.Errorf("RMR_RTREQ_FREQ=%d: want 1 to 300 seconds", e.RequestFreq)
	case e.MaxFrame != 0 && e.MaxFrame < fixedLen+d1Len:
		return Config{}, fmt.Errorf("RMR_MAX_FRAME=%d: an empty message already has %d bytes", e.MaxFrame, fixedLen+d1Len)
	}
	host, err := bindHost(e.BindIF)
	if err != nil {
		return Config{}, fmt.Errorf("RMR_BIND_IF=%q: %w", e.BindIF, err)
	}
	c := Config{
		Addr:            joinAddr(host, e.Port),
		Name:            withoutPort(e.SrcID),
		NameOnly:        e.SrcNameOnly,
		RouteFile:       e.SeedFile,
		StashFile:       e.StashFile,
		RequestInterval: time.Duration(e.RequestFreq) * time.Second,
		MaxFrame:        e.MaxFrame,
	}
	if c.Name == "" {
		c.Name = shortHostname()
	}
	if c.StashFile == "" && c.RouteFile != "" {
		c.StashFile = c.RouteFile + ".stash"
	}

	control := e.ControlPort
	switch service := strings.TrimPrefix(e.RouteService, "tcp:"); {
	case service == "-1":
		return c, nil
	case service == "" && control != "":
		c.Manager = defaultManager
	case service == "":
	case isPort(service):
		control = service
	case CheckAddr(service) == nil:
		c.Manager = service
	default:
		return Config{}, fmt.Errorf("RMR_RTG_SVC=%q: want host:port, a port, or -1", e.RouteService)
	}
	c.ControlAddr = net.JoinHostPort(host, cmp.Or(control, defaultControlPort))
	c.ControlOptional = control == ""
	return c, nil
}

func isPort(text string) bool {
	_, err := strconv.ParseUint(text, 10, 16)
	return err == nil
}

func withoutPort(name string) string {
	if host, _, err := net.SplitHostPort(name); err == nil {
		return host
	}
	return strings.Trim(name, "[]")
}

// bindHost turns an address or the name of an interface into a host to listen on.
func bindHost(text string) (string, error) {
	if host := strings.Trim(text, "[]"); host == "" || host == "localhost" || net.ParseIP(host) != nil {
		return host, nil
	}
	device, err := net.InterfaceByName(text)
	if err != nil {
		return "", fmt.Errorf("want an IP address or an interface: %w", err)
	}
	ips := addressesOf(device.Addrs())
	if len(ips) == 0 {
		return "", fmt.Errorf("the interface %s has no address", text)
	}
	return ips[0].String(), nil
}
