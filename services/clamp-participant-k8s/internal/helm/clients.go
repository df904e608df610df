package helm

import (
	"path/filepath"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/client-go/discovery"
	"k8s.io/client-go/discovery/cached/memory"
	"k8s.io/client-go/rest"
	"k8s.io/client-go/restmapper"
	"k8s.io/client-go/tools/clientcmd"
)

const (
	requestTimeout = time.Minute
	// These are the helm command's. Discovery alone makes more requests than the client's default allows.
	requestsPerSecond, requestBurst = 50, 100
)

// clients gives the SDK its Kubernetes clients. Unlike kubectl's own, it caches nothing on disk.
type clients struct {
	loader    clientcmd.ClientConfig
	config    *rest.Config
	discovery discovery.CachedDiscoveryInterface
}

// connect reads the kubeconfig each time, since its credentials are renewed.
func connect(kubeconfig, namespace string) (*clients, error) {
	rules := &clientcmd.ClientConfigLoadingRules{Precedence: []string{clientcmd.RecommendedHomeFile}}
	if kubeconfig != "" {
		rules.Precedence = filepath.SplitList(kubeconfig)
	}
	overrides := &clientcmd.ConfigOverrides{}
	overrides.Context.Namespace = namespace
	loader := clientcmd.NewNonInteractiveDeferredLoadingClientConfig(rules, overrides)
	config, err := loader.ClientConfig()
	if err != nil {
		return nil, err
	}
	config.Timeout = requestTimeout
	config.QPS, config.Burst = requestsPerSecond, requestBurst
	config.WarningHandler = rest.NoWarnings{}
	client, err := discovery.NewDiscoveryClientForConfig(config)
	if err != nil {
		return nil, err
	}
	return &clients{loader, config, memory.NewMemCacheClient(client)}, nil
}

func (c *clients) ToRawKubeConfigLoader() clientcmd.ClientConfig { return c.loader }

func (c *clients) ToRESTConfig() (*rest.Config, error) { return rest.CopyConfig(c.config), nil }

func (c *clients) ToDiscoveryClient() (discovery.CachedDiscoveryInterface, error) {
	return c.discovery, nil
}

func (c *clients) ToRESTMapper() (meta.RESTMapper, error) {
	return restmapper.NewDeferredDiscoveryRESTMapper(c.discovery), nil
}
