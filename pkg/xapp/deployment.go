package xapp

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"os"
	"strconv"
	"strings"
	"syscall"

	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/xapp/descriptor"
)

const (
	loopback           = "127.0.0.1"
	defaultHTTPPort    = 8080
	defaultControlPort = 4561
)

// A deployment is where an xApp runs, and so where its peers are. An empty address means that there is
// no such peer.
type deployment struct {
	// kubernetes is set in a deployment by O-RAN SC's charts, where the xApp has the host to itself.
	kubernetes bool
	hostname   string
	// httpService and rmrService are the xApp's own Kubernetes services, as "host:port".
	httpService, rmrService string

	managerURL      string
	routeService    string // the value for RMR_RTG_SVC
	subscriptionURL string
	alarmAddr       string
	alarmURL        string
}

// findDeployment fills in what the settings leave out. Kubernetes is told by the variables of O-RAN SC's
// charts alone, since a developer's machine may well be a pod too.
func findDeployment(env environment, d *descriptor.Descriptor, getenv func(string) string) deployment {
	hostname, _ := os.Hostname()
	p := deployment{hostname: cmp.Or(getenv("HOSTNAME"), hostname, "localhost")}
	prefix := "SERVICE_" + cmp.Or(env.AppNamespace, d.Namespace, "ricxapp") + "_" + p.hostname
	prefix = strings.ToUpper(strings.ReplaceAll(prefix, "-", "_"))
	p.httpService = strings.TrimPrefix(getenv(prefix+"_HTTP_PORT"), "tcp://")
	p.rmrService = strings.TrimPrefix(getenv(prefix+"_RMR_PORT"), "tcp://")
	p.kubernetes = p.httpService != "" || p.rmrService != "" || env.PlatformNamespace != ""

	// address returns where one of the platform's services is: in Kubernetes, or in the local stack.
	address := func(service string, port int) string {
		if p.kubernetes {
			namespace := cmp.Or(env.PlatformNamespace, "ricplt")
			return fmt.Sprintf("service-%[1]s-%s.%[1]s:%[3]d", namespace, service, port)
		}
		return joinAddr(loopback, port)
	}
	p.managerURL = apiRoot(env.ManagerURL)
	p.routeService = env.RMR.RouteService
	ownRoutes := env.RMR.RouteService != "" || env.RMR.SeedFile != ""
	if p.managerURL == "" && (!ownRoutes || p.kubernetes && p.routeService != "-1") {
		p.managerURL = "http://" + address("appmgr-http", defaultHTTPPort)
	}
	if p.managerURL == none {
		p.managerURL = ""
	}
	switch {
	case p.routeService != "":
	case p.managerURL == "":
		p.routeService = "-1"
	case env.ManagerURL == "":
		p.routeService = address("rtmgr-rmr", defaultControlPort)
	default: // ricstack's manager is the route manager too
		p.routeService = joinAddr(hostOf(urlAddr(p.managerURL)), defaultControlPort)
	}

	var controls struct{ Subscription struct{ URL string } }
	_ = d.DecodeControls(&controls) // the controls are the xApp's own, and may have any shape
	p.subscriptionURL = apiRoot(cmp.Or(env.SubscriptionURL, controls.Subscription.URL, "http://"+address("submgr-http", 8088)))

	p.alarmURL = apiRoot(env.AlarmURL)
	switch {
	case env.AlarmHost != "":
		p.alarmAddr = net.JoinHostPort(env.AlarmHost, env.AlarmPort)
	case p.kubernetes && p.alarmURL == "":
		p.alarmAddr = address("alarmmanager-rmr", rmr.DefaultPort)
		p.alarmURL = "http://" + address("alarmmanager-http", defaultHTTPPort)
	}
	return p
}

// locate reads the descriptor and finds the deployment, the first time that it is called.
func (a *App) locate(env environment) error {
	if a.Descriptor() != nil {
		return nil
	}
	a.env = env
	if err := a.readDescriptor(); err != nil {
		return err
	}
	a.deployment = findDeployment(env, a.Descriptor(), a.process.Getenv)
	return nil
}

// listenHTTP opens the HTTP port of an xApp that was not given LISTEN_ADDR. Outside Kubernetes the
// descriptor's port is of no use: it is nearly always 8080, the xApp manager's own.
func (a *App) listenHTTP() (net.Listener, error) {
	addr := joinAddr(loopback, a.spec.Port)
	if a.deployment.kubernetes {
		addr = joinAddr("", cmp.Or(a.Descriptor().HTTPPort, a.spec.Port, defaultHTTPPort))
	}
	listener, err := net.Listen("tcp", addr)
	if errors.Is(err, syscall.EADDRINUSE) && !a.deployment.kubernetes {
		listener, err = net.Listen("tcp", joinAddr(loopback, 0))
	}
	if err != nil {
		return nil, fmt.Errorf("HTTP (LISTEN_ADDR): %w", err)
	}
	return listener, nil
}

// listenRMR gives the RMR variables that are unset the values that suit the deployment.
func (a *App) listenRMR() (err error) {
	env, p := a.env.RMR, a.deployment
	env.RouteService = p.routeService
	if !a.given("RMR_PORT") {
		env.Port = cmp.Or(a.Descriptor().DataPort, env.Port)
	}
	// RMR is open to no more of the network than HTTP is.
	if host := hostOf(a.Addr()); env.BindIF == "" && env.SrcID == "" && !p.kubernetes && isLoopback(host) {
		env.BindIF = host
	}
	if ip, err := netip.ParseAddr(env.BindIF); err == nil && !ip.IsUnspecified() {
		env.SrcID = cmp.Or(env.SrcID, env.BindIF)
	}
	if env.SrcID == "" {
		env.SrcID = hostOf(p.rmrService)
	}
	if env.ControlPort == "" {
		env.ControlPort = "0" // the manager answers to wherever the request came from
		if p.kubernetes {
			env.ControlPort = strconv.Itoa(cmp.Or(a.Descriptor().RoutePort, defaultControlPort))
		}
	}
	a.RMR, err = a.ListenRMR(env)
	// Any port will do if the manager is told of it, or if no route file can be naming it.
	movable := !p.kubernetes && !a.given("RMR_PORT") && (p.managerURL != "" || env.SeedFile == "")
	if errors.Is(err, syscall.EADDRINUSE) && movable {
		env.Port = 0
		a.RMR, err = a.ListenRMR(env)
	}
	return err
}

// rmrEndpoint and httpEndpoint return the "host:port" at which others reach the xApp.
func (a *App) rmrEndpoint() string {
	if a.deployment.rmrService != "" {
		return a.deployment.rmrService
	}
	return a.RMR.Addr()
}

func (a *App) httpEndpoint() string {
	if a.env.PublicURL != "" {
		return urlAddr(a.env.PublicURL)
	}
	addr := a.Addr()
	if ip, err := netip.ParseAddr(hostOf(addr)); err == nil && ip.IsUnspecified() {
		addr = joinAddr(hostOf(a.RMR.Addr()), portOf(addr))
	}
	return cmp.Or(a.deployment.httpService, addr)
}

// apiRoot accepts a service's URL with or without the /ric/v1 that its API file has.
func apiRoot(base string) string {
	return strings.TrimSuffix(strings.TrimRight(base, "/"), "/ric/v1")
}

// urlAddr returns the "host:port" of a URL that has been checked.
func urlAddr(text string) string {
	u, err := url.Parse(text)
	if err != nil {
		return ""
	}
	if u.Scheme == "https" {
		return net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), "443"))
	}
	return net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), "80"))
}

func joinAddr(host string, port int) string { return net.JoinHostPort(host, strconv.Itoa(port)) }

func hostOf(addr string) string {
	host, _, _ := net.SplitHostPort(addr)
	return host
}

func portOf(addr string) int {
	_, port, _ := net.SplitHostPort(addr)
	n, _ := strconv.Atoi(port)
	return n
}

func isLoopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return err == nil && ip.IsLoopback()
}
