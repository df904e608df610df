// Package helm renders deploy/helm with Helm's own engine, and checks what comes out. No cluster is involved.
package helm

import (
	"context"
	"maps"
	"path"
	"slices"
	"strings"
	"testing"

	"helm.sh/helm/v4/pkg/chart/common"
	"helm.sh/helm/v4/pkg/chart/common/util"
	"helm.sh/helm/v4/pkg/chart/v2/loader"
	"helm.sh/helm/v4/pkg/engine"
	releaseutil "helm.sh/helm/v4/pkg/release/v1/util"
	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/errors"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/serializer"
	"k8s.io/client-go/dynamic"
	"k8s.io/client-go/kubernetes/scheme"
	"sigs.k8s.io/yaml"

	"github.com/ricstack/ricstack/test/deploy"
)

const name, namespace = "ric", "ran"

// A release has the rendered objects by "Kind/name".
type release map[string]runtime.Object

// render installs the chart, or upgrades the release that the cluster has. Each of the values is a YAML file.
func render(cluster release, values ...string) (release, error) {
	return renderChart(deploy.Path("helm"), cluster, values...)
}

func renderChart(folder string, cluster release, values ...string) (release, error) {
	chart, err := loader.Load(folder)
	if err != nil {
		return nil, err
	}
	merged := map[string]any{}
	for _, text := range values {
		layer, err := common.ReadValues([]byte(text))
		if err != nil {
			return nil, err
		}
		merged = loader.MergeMaps(merged, layer)
	}
	options := common.ReleaseOptions{Name: name, Namespace: namespace, IsInstall: cluster == nil, IsUpgrade: cluster != nil}
	top, err := util.ToRenderValues(chart, merged, options, common.DefaultCapabilities) // checks the schema too
	if err != nil {
		return nil, err
	}
	files, err := engine.RenderWithClientProvider(chart, top, lookup{cluster: cluster})
	if err != nil {
		return nil, err
	}
	r := release{}
	for file, text := range files {
		if path.Ext(file) == ".yaml" {
			if err := r.add(text); err != nil {
				return nil, err
			}
		}
	}
	return r, nil
}

// add refuses unknown and repeated fields, and a second object of one name.
func (r release) add(manifests string) error {
	decoder := serializer.NewCodecFactory(scheme.Scheme, serializer.EnableStrict).UniversalDeserializer()
	for _, manifest := range releaseutil.SplitManifests(manifests) {
		if asJSON, _ := yaml.YAMLToJSON([]byte(manifest)); string(asJSON) == "null" {
			continue
		}
		object, kind, err := decoder.Decode([]byte(manifest), nil, nil)
		if err != nil {
			return errors.NewBadRequest(err.Error() + " in\n" + manifest)
		}
		key := kind.Kind + "/" + object.(meta.Object).GetName()
		if r[key] != nil {
			return errors.NewAlreadyExists(core.Resource(kind.Kind), key)
		}
		r[key] = object
	}
	return nil
}

func mustRender(t *testing.T, cluster release, values ...string) release {
	t.Helper()
	r, err := render(cluster, values...)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// lookup answers the templates' lookups from an earlier release.
type lookup struct {
	dynamic.NamespaceableResourceInterface
	cluster         release
	kind, namespace string
}

func (l lookup) GetClientFor(_, kind string) (dynamic.NamespaceableResourceInterface, bool, error) {
	l.kind = kind
	return l, true, nil
}

func (l lookup) Namespace(namespace string) dynamic.ResourceInterface {
	l.namespace = namespace
	return l
}

func (l lookup) Get(_ context.Context, name string, _ meta.GetOptions, _ ...string) (*unstructured.Unstructured, error) {
	object := l.cluster[l.kind+"/"+name]
	if object == nil || object.(meta.Object).GetNamespace() != l.namespace {
		return nil, errors.NewNotFound(core.Resource(l.kind), name)
	}
	fields, err := runtime.DefaultUnstructuredConverter.ToUnstructured(object)
	return &unstructured.Unstructured{Object: fields}, err
}

// get returns the object that the chart names after a daemon or a server, or nil.
func get[T runtime.Object](r release, kind, short string) T {
	object, _ := r[kind+"/"+name+"-"+short].(T)
	return object
}

// names returns the short names of the objects of a kind.
func (r release) names(kind string) (list []string) {
	for _, key := range slices.Sorted(maps.Keys(r)) {
		if short, ok := strings.CutPrefix(key, kind+"/"+name+"-"); ok {
			list = append(list, short)
		}
	}
	return list
}

// pods returns the pod of each daemon and server.
func (r release) pods() map[string]core.PodTemplateSpec {
	pods := map[string]core.PodTemplateSpec{}
	for _, short := range r.names("Deployment") {
		pods[short] = get[*apps.Deployment](r, "Deployment", short).Spec.Template
	}
	for _, short := range r.names("StatefulSet") {
		pods[short] = get[*apps.StatefulSet](r, "StatefulSet", short).Spec.Template
	}
	return pods
}

// env returns a daemon's variables. One from a Secret reads "SECRET[KEY]".
func (r release) env(daemon string) map[string]string {
	env := map[string]string{}
	for _, v := range r.pods()[daemon].Spec.Containers[0].Env {
		env[v.Name] = v.Value
		if v.ValueFrom != nil {
			env[v.Name] = v.ValueFrom.SecretKeyRef.Name + "[" + v.ValueFrom.SecretKeyRef.Key + "]"
		}
	}
	return env
}
