package helm

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"maps"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/util/intstr"
	"k8s.io/apimachinery/pkg/util/validation"

	manifest "github.com/ricstack/ricstack/deploy"
	"github.com/ricstack/ricstack/test/deploy"
)

const (
	secure   = "{tls: {enabled: true}, auth: {enabled: true}}"
	external = `
postgres: {url: "postgres://me@db.example/ric", existingSecret: own-db}
kafka:
  brokers: a.example:9093,b.example:9093
  env: {KAFKA_TLS: true, KAFKA_MAX_MESSAGE_BYTES: 10000000}
  secretEnv: {KAFKA_SASL_PASSWORD: {name: own-kafka, key: password}}
redis: {host: redis.example, port: 6380}
nats: {url: "nats://nats.example:4222"}
pmStore: {s3: {endpoint: "https://s3.example", existingSecret: own-s3}}
tls: {enabled: true, existingSecret: own-tls}
auth: {enabled: true, existingSecret: own-auth}`
	tuned = `
image: {repository: registry.example/ric, tag: "1.0", pullSecrets: [own-login]}
nodeSelector: {pool: ran}
tolerations: [{key: ran, operator: Exists}]
podAnnotations: {team: ran}
storageClass: fast
participantClusterRole: admin
redis: {port: 6380}
daemons:
  gateway: {replicas: 2, serviceType: LoadBalancer}
  a1-mediator: {serviceType: NodePort}
  pm-collector: {secretFiles: own-keys, env: {SFTP_KEY_FILE: /secrets/files/key}}`
)

// daemons returns the names of all that the chart has, in order.
func daemons(t *testing.T) []string {
	return slices.Sorted(slices.Values(deploy.Manifest(t, manifest.Chart).Names()))
}

// only returns values that enable these daemons, and no other.
func only(t *testing.T, enabled ...string) string {
	values := "daemons:\n"
	for _, daemon := range daemons(t) {
		values += fmt.Sprintf("  %s: {enabled: %t}\n", daemon, slices.Contains(enabled, daemon))
	}
	return values
}

func everything(t *testing.T) string { return only(t, daemons(t)...) }

func TestObjectsFitTogether(t *testing.T) {
	for scenario, values := range map[string][]string{
		"default":  nil,
		"all":      {everything(t), tuned},
		"secure":   {everything(t), secure},
		"external": {everything(t), external},
		"A1 alone": {only(t, "a1-mediator", "xapp-manager", "policy-agent")},
	} {
		t.Run(scenario, func(t *testing.T) {
			r := mustRender(t, nil, values...)
			for short, pod := range r.pods() {
				checkConfined(t, short, pod.Spec)
				checkReferences(t, r, short, pod.Spec)
			}
			for _, short := range r.names("Service") {
				checkService(t, r, get[*core.Service](r, "Service", short))
			}
			for _, daemon := range r.names("Deployment") {
				checkDaemon(t, r, daemon)
			}
		})
	}
}

func checkConfined(t *testing.T, short string, pod core.PodSpec) {
	c := pod.Containers[0]
	for what, ok := range map[string]bool{
		"three probes":     c.StartupProbe != nil && c.LivenessProbe != nil && c.ReadinessProbe != nil,
		"limits":           !c.Resources.Limits.Memory().IsZero() && !c.Resources.Limits.Cpu().IsZero() && !c.Resources.Requests.Memory().IsZero(),
		"a user":           *pod.SecurityContext.RunAsNonRoot && *pod.SecurityContext.RunAsUser != 0 && *pod.SecurityContext.FSGroup != 0,
		"no privileges":    !*c.SecurityContext.AllowPrivilegeEscalation && slices.Equal(c.SecurityContext.Capabilities.Drop, []core.Capability{"ALL"}),
		"a read-only root": *c.SecurityContext.ReadOnlyRootFilesystem || short == "kafka",
		"no service links": !*pod.EnableServiceLinks,
		"no token":         short == "clamp-participant-k8s" || !*pod.AutomountServiceAccountToken,
		"a pinned image":   deploy.Pinned(c.Image) || c.Image == "localhost/ricstack/"+short+":devel",
	} {
		if !ok {
			t.Errorf("%s should have %s", short, what)
		}
	}
}

// checkReferences takes the Secrets named "own-…" for the user's.
func checkReferences(t *testing.T, r release, short string, pod core.PodSpec) {
	exists := func(kind, name string) {
		if r[kind+"/"+name] == nil && !strings.HasPrefix(name, "own-") {
			t.Errorf("%s refers to the missing %s %s", short, kind, name)
		}
	}
	hasKey := func(name, key string) {
		exists("Secret", name)
		if secret, ok := r["Secret/"+name].(*core.Secret); ok && len(secret.Data[key]) == 0 {
			t.Errorf("%s needs %s, which the Secret %s lacks", short, key, name)
		}
	}
	c := pod.Containers[0]
	if pod.ServiceAccountName != "" {
		exists("ServiceAccount", pod.ServiceAccountName)
	}
	volumes := map[string]core.Volume{}
	for _, v := range pod.Volumes {
		volumes[v.Name] = v
		switch {
		case v.ConfigMap != nil:
			exists("ConfigMap", v.ConfigMap.Name)
		case v.Secret != nil:
			exists("Secret", v.Secret.SecretName)
		case v.PersistentVolumeClaim != nil:
			exists("PersistentVolumeClaim", v.PersistentVolumeClaim.ClaimName)
		}
	}
	if set := get[*apps.StatefulSet](r, "StatefulSet", short); set != nil {
		exists("Service", set.Spec.ServiceName)
		for _, claim := range set.Spec.VolumeClaimTemplates {
			volumes[claim.Name] = core.Volume{Name: claim.Name}
		}
	}
	mounted := map[string]core.Volume{}
	for _, mount := range c.VolumeMounts {
		mounted[mount.MountPath] = volumes[mount.Name]
		if mounted[mount.MountPath].Name == "" {
			t.Errorf("%s mounts the missing volume %s", short, mount.Name)
		}
	}
	for _, v := range c.Env {
		switch volume, file := mounted[path.Dir(v.Value)], path.Base(v.Value); {
		case v.ValueFrom != nil:
			hasKey(v.ValueFrom.SecretKeyRef.Name, v.ValueFrom.SecretKeyRef.Key)
		case !strings.HasSuffix(v.Name, "_FILE") || strings.HasPrefix(v.Name, "TOPOLOGY_"): // the topology is the user's to add
		case volume.Secret != nil && (volume.Secret.Items == nil || slices.Contains(volume.Secret.Items, core.KeyToPath{Key: file, Path: file})):
			hasKey(volume.Secret.SecretName, file)
		case volume.ConfigMap == nil || r["ConfigMap/"+volume.ConfigMap.Name].(*core.ConfigMap).Data[file] == "":
			t.Errorf("%s has %s=%s, and no such file", short, v.Name, v.Value)
		}
	}
}

func containerPort(c core.Container, port intstr.IntOrString) string {
	for _, p := range c.Ports {
		if p.Name == port.StrVal {
			return strconv.Itoa(int(p.ContainerPort))
		}
	}
	return "none"
}

func checkService(t *testing.T, r release, s *core.Service) {
	if problems := validation.IsDNS1035Label(s.Name); problems != nil {
		t.Errorf("%s: %v", s.Name, problems)
	}
	pods := slices.DeleteFunc(slices.Collect(maps.Values(r.pods())), func(p core.PodTemplateSpec) bool {
		return !labels.SelectorFromSet(s.Spec.Selector).Matches(labels.Set(p.Labels))
	})
	if len(pods) != 1 {
		t.Fatalf("%s selects %d kinds of pod", s.Name, len(pods))
	}
	for _, p := range s.Spec.Ports {
		if got := containerPort(pods[0].Spec.Containers[0], p.TargetPort); got != strconv.Itoa(int(p.Port)) {
			t.Errorf("%s leads port %d to %s", s.Name, p.Port, got)
		}
		switch isRMR := strings.HasPrefix(p.Name, "rmr"); {
		case isRMR && s.Spec.Type != "":
			t.Errorf("%s takes RMR out of the cluster", s.Name)
		case isRMR && !s.Spec.PublishNotReadyAddresses:
			t.Errorf("%s waits for readiness, which waits for a route table that comes through it", s.Name)
		}
	}
}

// address matches a Service's name in a variable or a file, with the scheme and the port that it may have.
var address = regexp.MustCompile(`(?:(\w+)://(?:\w+@)?)?(` + name + `-[a-z0-9-]+)\.` + namespace + `(?:(?::|\s+\w*[pP]ort[:=] ?)(\d+))?`)

func checkDaemon(t *testing.T, r release, daemon string) {
	d, env := get[*apps.Deployment](r, "Deployment", daemon), r.env(daemon)
	c := d.Spec.Template.Spec.Containers[0]
	if selector, err := meta.LabelSelectorAsSelector(d.Spec.Selector); err != nil || !selector.Matches(labels.Set(d.Spec.Template.Labels)) {
		t.Errorf("%s does not select its own pods: %v", daemon, err)
	}
	for variable := range env {
		if !deploy.HasSetting(t, daemon, variable) {
			t.Errorf("%s has no setting %s", daemon, variable)
		}
	}
	scheme := "http"
	if env["TLS_CERT_FILE"] != "" {
		scheme = "https"
	}
	for path, probe := range map[string]*core.HTTPGetAction{"/healthz": c.LivenessProbe.HTTPGet, "/readyz": c.ReadinessProbe.HTTPGet} {
		if probe.Path != path || ":"+containerPort(c, probe.Port) != env["LISTEN_ADDR"] || string(probe.Scheme) != strings.ToUpper(scheme) {
			t.Errorf("%s serves %s at %s, and is probed by %v", daemon, scheme, env["LISTEN_ADDR"], probe)
		}
	}
	for variable, port := range map[string]string{"RMR_PORT": "rmr-data", "RMR_CTL_PORT": "rmr-route"} {
		if env[variable] != "" && env[variable] != containerPort(c, intstr.FromString(port)) {
			t.Errorf("%s does not declare its %s", daemon, variable)
		}
	}

	files := get[*core.ConfigMap](r, "ConfigMap", daemon).Data
	for _, m := range address.FindAllStringSubmatch(fmt.Sprintln(env, files), -1) {
		service, _ := r["Service/"+m[2]].(*core.Service)
		if service == nil || m[3] != "" && !slices.ContainsFunc(service.Spec.Ports, func(p core.ServicePort) bool { return strconv.Itoa(int(p.Port)) == m[3] }) {
			t.Errorf("%s calls %s, which no Service answers", daemon, m[0])
		}
		if strings.HasPrefix(m[1], "http") && m[1] != scheme {
			t.Errorf("%s calls %s, where %s is served", daemon, m[0], scheme)
		}
	}
	if secret := get[*core.Secret](r, "Secret", "tls"); secret != nil {
		checkCertificate(t, secret, d.Name+"."+namespace)
	}
}

func checkCertificate(t *testing.T, secret *core.Secret, host string) {
	t.Helper()
	pair, err := tls.X509KeyPair(secret.Data["tls.crt"], secret.Data["tls.key"])
	if err != nil {
		t.Fatal(err)
	}
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(secret.Data["ca.crt"])
	if _, err := pair.Leaf.Verify(x509.VerifyOptions{Roots: roots, DNSName: host}); err != nil {
		t.Error(err)
	}
}
