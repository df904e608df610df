package deploy

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

var (
	// A daemon's name is also a host name. The chart puts up to 35 characters before it and 4 behind, in a label of 63.
	daemonName = regexp.MustCompile(`^[a-z]([a-z0-9-]{0,22}[a-z0-9])?$`)
	// Kubernetes allows a port's name 15 characters.
	portName    = regexp.MustCompile(`^[a-z]([a-z0-9-]{0,13}[a-z0-9])?$`)
	profileName = regexp.MustCompile(`^[a-z]+$`)
	gatewayPath = regexp.MustCompile(`^(/[\w-][\w.-]*)+$`)
	volumeSize  = regexp.MustCompile(`^\d+[MGT]i$`)
)

// gatewayOwnPaths are served by the gateway itself.
var gatewayOwnPaths = []string{"/api", "/gateway", "/console", "/swagger", "/healthz", "/readyz", "/metrics", "/admin"}

// A checker collects a manifest's mistakes, one daemon at a time.
type checker struct {
	manifest Manifest
	daemon   Daemon
	// owners has, for each thing that only one may have, who has it.
	owners   map[string]string
	mistakes []error
}

func (m Manifest) check() error {
	c := &checker{manifest: m, owners: map[string]string{}}
	for _, d := range m {
		c.daemon = d
		c.checkBasics()
		c.checkPorts()
		c.checkPeers()
		c.checkStartOrder()
		c.checkPaths()
		c.checkVariables()
		c.checkDiagram()
	}
	return errors.Join(c.mistakes...)
}

func (c *checker) failf(format string, args ...any) {
	c.mistakes = append(c.mistakes, fmt.Errorf("%s:%d: %s: %s", ManifestPath, c.daemon.line, c.daemon.Name, fmt.Sprintf(format, args...)))
}

// claim gives a thing to owner, and fails with the advice if another has it.
func (c *checker) claim(thing, owner, advice string) {
	if other, taken := c.owners[thing]; taken {
		c.failf("%s already belongs to %s; %s", thing, other, advice)
		return
	}
	c.owners[thing] = owner
}

// checkName fails unless the manifest has a daemon of that name, to which the key refers.
func (c *checker) checkName(key, name string) {
	if _, found := c.manifest.Find(name); !found {
		c.failf("%s: there is no daemon %q", key, name)
	}
}

func (c *checker) checkBasics() {
	d := c.daemon
	if !daemonName.MatchString(d.Name) {
		c.failf("a name has up to 24 lower-case letters, digits and dashes, and starts with a letter")
	}
	if slices.Contains(services, Service(d.Name)) {
		c.failf("the name is that of a store")
	}
	if d.Job == "" {
		c.failf("job is missing; say in a few words what the daemon is for")
	}
	for _, t := range d.Only {
		if !slices.Contains(targets, t) {
			c.failf("only: %q is not one of %v", t, targets)
		}
	}
	for _, s := range d.Uses {
		if !slices.Contains(services, s) {
			c.failf("uses: %q is not one of %v", s, services)
		}
	}
	if d.UsesService(Routes) && d.RMR == 0 {
		c.failf("uses: routes needs an rmr port")
	}
	if d.Volume != "" && !volumeSize.MatchString(d.Volume) {
		c.failf("volume: %q is not a size such as 1Gi", d.Volume)
	}
	if d.UsesService(PMStore) && (d.Volume != "" || d.Compose.Volume) {
		c.failf("volume: with uses: [pm], DATA_DIR is already the volume of the PM files")
	}
	if d.Compose.Profile != "" && !profileName.MatchString(d.Compose.Profile) {
		c.failf("compose.profile: %q must be lower-case letters, since it also names a variable", d.Compose.Profile)
	}
	if d.RIC != nil && d.RIC.Name == "" {
		c.failf("ric.name is missing")
	} else if d.RIC != nil {
		c.claim("the RIC name "+d.RIC.Name, d.Name, "choose another")
	}
}

func (c *checker) checkPorts() {
	d := c.daemon
	if d.Port == 0 {
		c.failf("port is missing")
		return
	}
	for _, name := range slices.Sorted(maps.Keys(d.MorePorts)) {
		if !portName.MatchString(name) || slices.Contains([]string{HTTPPort, RMRPort, RoutePort, "rmr-data"}, name) {
			c.failf("ports: %q is reserved, or is not up to 15 lower-case letters, digits and dashes", name)
		}
		if protocol := d.MorePorts[name].Protocol; !slices.Contains(protocols, protocol) {
			c.failf("ports.%s.protocol: %q is not one of %v", name, protocol, protocols)
		}
		if d.MorePorts[name].Variable == "" && len(d.Local.Command) == 0 {
			c.failf("ports.%s.variable is missing; it tells the daemon where to listen", name)
		}
	}
	c.checkPortNames("local.ports", slices.Sorted(maps.Keys(d.Local.Ports)))
	c.checkPortNames("compose.ports", slices.Sorted(maps.Keys(d.Compose.Ports)))
	c.checkPortNames("compose.unpublished", d.Compose.Unpublished)
	for _, t := range targets {
		if slices.ContainsFunc(d.Ports(t), func(p Port) bool { return p.Number < 1 || p.Number > 65535 }) {
			c.failf("a port's number must be from 1 to 65535")
			return
		}
	}
	if d.In(Local) {
		c.claimPorts(d.Ports(Local), "of the local stack", "move it with local.ports")
	}
	if d.In(Compose) {
		c.claimPorts(d.PublishedPorts(), "of the compose host", "move it with compose.ports, or list it in compose.unpublished")
	}
}

func (c *checker) checkPortNames(key string, names []string) {
	for _, name := range names {
		if !slices.ContainsFunc(c.daemon.Ports(Chart), func(p Port) bool { return p.Name == name }) {
			c.failf("%s: the daemon has no port %q", key, name)
		}
	}
}

func (c *checker) claimPorts(ports []Port, where, advice string) {
	for _, p := range ports {
		c.claim(fmt.Sprintf("%s port %d %s", p.Protocol.Transport(), p.Number, where), PortKey(c.daemon.Name, p.Name), advice)
	}
}

func (c *checker) checkPeers() {
	d := c.daemon
	for _, call := range d.Calls {
		for _, t := range targets {
			if _, _, found := c.manifest.FindPort(t, call.Value); d.In(t) && !found {
				c.failf("calls.%s: the target %s has no daemon or port %q", call.Name, t, call.Value)
				break
			}
		}
	}
	for _, name := range d.Needs {
		if _, found := d.Calls.Get(name); !found {
			c.failf("needs: %s is not one of its calls", name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(d.Local.Without)) {
		c.checkName("local.without", name)
	}
	for _, name := range slices.Sorted(maps.Keys(d.Chart.Without)) {
		c.checkName("chart.without", name)
	}
}

// checkStartOrder finds what Compose would refuse only when the user starts the stack.
func (c *checker) checkStartOrder() {
	d := c.daemon
	for _, name := range d.Compose.After {
		other, found := c.manifest.In(Compose).Find(name)
		switch {
		case !found:
			c.failf("compose.after: the compose file has no daemon %q", name)
		case other.Compose.Profile != "" && other.Compose.Profile != d.Compose.Profile:
			c.failf("compose.after: %s runs only with the profile %s", name, other.Compose.Profile)
		case c.manifest.startsAfter(other, d.Name, map[string]bool{}):
			c.failf("compose.after: %s waits for %s in turn", name, d.Name)
		}
	}
}

// startsAfter reports whether d waits for the named daemon, directly or through others.
func (m Manifest) startsAfter(d Daemon, name string, visited map[string]bool) bool {
	if visited[d.Name] {
		return false
	}
	visited[d.Name] = true
	return slices.ContainsFunc(d.Compose.After, func(awaited string) bool {
		next, _ := m.Find(awaited)
		return awaited == name || m.startsAfter(next, name, visited)
	})
}

func (c *checker) checkPaths() {
	for _, path := range c.daemon.Paths {
		if !gatewayPath.MatchString(path) {
			c.failf("paths: %q must be plain segments, each after a slash, as in /ric/v1", path)
			continue
		}
		overlaps := func(other string) bool {
			return strings.HasPrefix(path+"/", other+"/") || strings.HasPrefix(other+"/", path+"/")
		}
		if slices.ContainsFunc(gatewayOwnPaths, overlaps) {
			c.failf("paths: %s is the gateway's own", path)
		}
		for _, other := range c.manifest {
			if other.line < c.daemon.line && slices.ContainsFunc(other.Paths, overlaps) {
				c.failf("paths: %s overlaps a path of %s; leave it out, and use /api/%s%[1]s", path, other.Name, c.daemon.Name)
			}
		}
	}
}

func (c *checker) checkVariables() {
	d := c.daemon
	for _, v := range slices.Concat(d.Env, d.Compose.Env, d.Compose.TLSEnv, d.Chart.Env) {
		if _, err := Expand(v.Value, checkCommonPlaceholder); err != nil {
			c.failf("%s: %v", v.Name, err)
		}
	}
	for _, v := range d.Local.Env {
		if _, err := Expand(v.Value, c.checkLocalPlaceholder); err != nil {
			c.failf("local.env.%s: %v", v.Name, err)
		}
	}
	for _, v := range d.Env.With(d.Local.Env) {
		if d.In(Local) && v.InConfigFolder() {
			c.failf("env.%s is a path in a container; set it to <file:NAME> in local.env", v.Name)
		}
	}
}

func checkCommonPlaceholder(kind, argument string) (string, error) {
	if argument != "" || kind != "scheme" && kind != "daemons" {
		return "", errors.New("the placeholders outside local are <scheme> and <daemons>")
	}
	return "", nil
}

func (c *checker) checkLocalPlaceholder(kind, argument string) (string, error) {
	switch kind {
	case "scheme", "daemons", "tls", "file", "data":
		return "", nil
	case "port", "addr":
		if _, _, found := c.manifest.FindPort(Local, argument); !found {
			return "", errors.New("the local stack has no such daemon or port")
		}
		return "", nil
	}
	return "", errors.New("unknown placeholder; docs/manifest.md lists them")
}

func (c *checker) checkDiagram() {
	diagram := c.daemon.Diagram
	switch cell := diagram.Cell; {
	case cell == nil:
	case len(cell) != 2 || cell[0] < 0 || cell[0] >= diagramRows || cell[1] < 0 || cell[1] >= diagramColumns:
		c.failf("diagram.cell: want [row, column], from [0, 0] to [%d, %d]", diagramRows-1, diagramColumns-1)
	default:
		c.claim(fmt.Sprintf("the diagram's cell [%d, %d]", cell[0], cell[1]), c.daemon.Name, "choose a free one, or none")
	}
	for _, arrow := range diagram.Arrows {
		c.checkName("diagram.arrows.to", arrow.To)
		if arrow.Meter != "" {
			c.checkName("diagram.arrows.meter", arrow.meterDaemon())
		}
	}
}
