// Package helm installs and uninstalls charts through Helm's Go SDK, and reads chart repositories.
// It implements charts.Cluster and charts.Repositories.
package helm

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/sirupsen/logrus"
	"helm.sh/helm/v4/pkg/action"
	"helm.sh/helm/v4/pkg/kube"
	"helm.sh/helm/v4/pkg/release"
	"helm.sh/helm/v4/pkg/storage"
	"helm.sh/helm/v4/pkg/storage/driver"

	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/keylock"
	"github.com/ricstack/ricstack/pkg/stall"
	"github.com/ricstack/ricstack/services/clamp-participant-k8s/internal/charts"
)

// ownerLabel marks a release with a digest of who installed it.
const ownerLabel = "clamp-owner"

// Settings are named as the helm command names them.
type Settings struct {
	Kubeconfig string `env:"KUBECONFIG" help:"the kubeconfig file; unset means ~/.kube/config, or the pod's service account"`
	Driver     string `env:"HELM_DRIVER" help:"where Helm records releases: secret, configmap or memory"`
}

func (s Settings) Validate() error {
	if !slices.Contains([]string{"secret", "secrets", "configmap", "configmaps", "memory"}, s.Driver) {
		return errors.New("HELM_DRIVER must be secret, configmap or memory")
	}
	return nil
}

// A Cluster is safe for concurrent use.
type Cluster struct {
	settings Settings
	log      logrus.FieldLogger
	releases keylock.Map[[2]string]
	memory   sync.Map // for the memory driver, a *storage.Storage for each namespace
}

// NewCluster connects to nothing until there is work.
func NewCluster(s Settings, log logrus.FieldLogger) *Cluster { return &Cluster{settings: s, log: log} }

func label(owner string) string { return fmt.Sprintf("%.16x", sha256.Sum256([]byte(owner))) }

// withRelease runs an action alone on a release that is absent or the owner's. status is "" if it is absent.
func (c *Cluster) withRelease(ctx context.Context, i charts.Info, owner string, act func(cfg *action.Configuration, status string) error) (err error) {
	defer func() {
		if err != nil && !errors.Is(err, charts.ErrConflict) {
			err = fault.New(charts.ErrUpstream, "release %s in %s: %w", i.Release, i.Namespace, err)
		}
	}()
	unlock, err := c.releases.Lock(ctx, [2]string{i.Namespace, i.Release})
	if err != nil {
		return err
	}
	defer unlock()
	cfg, err := c.configure(i.Namespace)
	if err != nil {
		return err
	}
	last, err := cfg.Releases.Last(i.Release)
	if errors.Is(err, driver.ErrReleaseNotFound) {
		return act(cfg, "")
	}
	if err != nil {
		return err
	}
	found, err := release.NewAccessor(last)
	if err != nil {
		return err
	}
	if found.Labels()[ownerLabel] != label(owner) {
		return fault.New(charts.ErrConflict, "the release %s in %s was installed by someone else", i.Release, i.Namespace)
	}
	return act(cfg, found.Status())
}

func (c *Cluster) configure(namespace string) (*action.Configuration, error) {
	clients, err := connect(c.settings.Kubeconfig, namespace)
	if err != nil {
		return nil, fmt.Errorf("no usable kubeconfig: %w", err)
	}
	cfg := action.NewConfiguration()
	cfg.SetLogger(slog.DiscardHandler) // what matters comes back as an error
	if err := cfg.Init(clients, namespace, c.settings.Driver); err != nil {
		return nil, err
	}
	if c.settings.Driver == "memory" {
		kept, _ := c.memory.LoadOrStore(namespace, cfg.Releases)
		cfg.Releases = kept.(*storage.Storage)
	}
	cfg.KubeClient.(*kube.Client).Namespace = namespace
	return cfg, nil
}

// noTimeout takes the place of the SDK's timeouts, which would count our own stalls. See limitWaits.
const noTimeout = 365 * 24 * time.Hour

// limitWaits runs an action whose waits end with ctx, or after the timeout. Only the waits do: an install
// whose own context ends goes on in the background, where it would race with the uninstall that follows.
func limitWaits(ctx context.Context, cfg *action.Configuration, timeout time.Duration, act func() error) (timedOut bool, err error) {
	ctx, cancel := stall.WithTimeout(ctx, timeout)
	defer cancel()
	cfg.KubeClient.(*kube.Client).WaitContext = ctx //nolint:staticcheck // the polling waiter takes no other context
	err = act()
	return err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded), err
}

func (c *Cluster) Install(ctx context.Context, from charts.Chart, owner string, timeout time.Duration, wait bool) error {
	loaded, values, err := load(from)
	if err != nil {
		return err
	}
	return c.withRelease(ctx, from.Info, owner, func(cfg *action.Configuration, status string) error {
		if status == "deployed" {
			return nil
		}
		if status != "" { // an attempt that failed, or that a crash cut short
			if err := uninstall(ctx, cfg, from.Release, timeout); err != nil {
				return err
			}
		}
		install := action.NewInstall(cfg)
		install.ReleaseName, install.Namespace = from.Release, from.Namespace
		install.CreateNamespace = true
		install.Labels = map[string]string{ownerLabel: label(owner)}
		install.Timeout = noTimeout
		install.WaitStrategy = kube.HookOnlyStrategy
		if wait {
			install.WaitStrategy = kube.LegacyStrategy
		}
		install.SkipSchemaValidation = !selfContained(loaded)
		if install.SkipSchemaValidation {
			c.log.WithField("chart", from.ID.String()).Warn("the values are not checked, since the chart's schema refers to other documents")
		}
		timedOut, err := limitWaits(ctx, cfg, timeout, func() error {
			_, err := install.Run(loaded, values)
			return err
		})
		if timedOut {
			return fmt.Errorf("not ready within %v: %w", timeout, err)
		}
		return err
	})
}

func (c *Cluster) Uninstall(ctx context.Context, i charts.Info, owner string, timeout time.Duration) error {
	return c.withRelease(ctx, i, owner, func(cfg *action.Configuration, status string) error {
		if status == "" {
			return nil
		}
		return uninstall(ctx, cfg, i.Release, timeout)
	})
}

func uninstall(ctx context.Context, cfg *action.Configuration, name string, timeout time.Duration) error {
	u := action.NewUninstall(cfg)
	u.Timeout = noTimeout
	u.WaitStrategy = kube.LegacyStrategy
	u.DeletionPropagation = "background"
	timedOut, err := limitWaits(ctx, cfg, timeout, func() error {
		_, err := u.Run(name)
		return err
	})
	if timedOut {
		return fmt.Errorf("not deleted within %v: %w", timeout, err)
	}
	return err
}
