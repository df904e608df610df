package charts

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/fault"
)

// DefaultTimeout is how long an install or an uninstall may take, unless an element has its own limit.
const DefaultTimeout = 60 * time.Second

// A Service is safe for concurrent use.
type Service struct {
	Store        Store
	Cluster      Cluster
	Repositories Repositories
}

// Onboard stores a chart, in place of any with its id. Without an id it gets the archive's.
func (s *Service) Onboard(ctx context.Context, c Chart) error {
	id, err := s.Cluster.Inspect(c)
	if err != nil {
		return err
	}
	c.ID = cmp.Or(c.ID, id)
	if err := c.complete(); err != nil {
		return err
	}
	if c.Repository != nil { // the archive is at hand, so nothing needs the login, and the list would show it
		c.Repository = &Repository{Name: c.Repository.Name}
	}
	return s.Store.PutChart(ctx, c)
}

func notOnboarded(id clamp.ID) error {
	return fault.New(ErrUnknown, "the chart %s is not onboarded", id)
}

// Delete removes an onboarded chart. Its release stays.
func (s *Service) Delete(ctx context.Context, id clamp.ID) error {
	found, err := s.Store.DeleteChart(ctx, id)
	if err == nil && !found {
		return notOnboarded(id)
	}
	return err
}

// Install installs an onboarded chart, without waiting for its pods.
func (s *Service) Install(ctx context.Context, id clamp.ID) error {
	c, err := s.Store.Chart(ctx, id)
	if err != nil {
		return err
	}
	if c == nil {
		return notOnboarded(id)
	}
	return s.Cluster.Install(ctx, *c, "chart "+id.String(), DefaultTimeout, false)
}

// Uninstall undoes [Service.Install].
func (s *Service) Uninstall(ctx context.Context, id clamp.ID) error {
	c, err := s.Store.Chart(ctx, id)
	if err != nil {
		return err
	}
	if c == nil {
		return notOnboarded(id)
	}
	return s.Cluster.Uninstall(ctx, c.Info, "chart "+id.String(), DefaultTimeout)
}

// AddRepository stores a repository that answers, in place of any with its name.
func (s *Service) AddRepository(ctx context.Context, r Repository) error {
	return s.addRepository(ctx, s.Repositories, r)
}

func (s *Service) addRepository(ctx context.Context, repositories Repositories, r Repository) error {
	if err := (clamp.ID{Name: r.Name, Version: "0"}).Check(); err != nil {
		return fault.New(ErrInvalid, "repoName: %v", err)
	}
	if err := repositories.Check(ctx, r); err != nil {
		return err
	}
	return s.Store.PutRepository(ctx, r)
}

// InstallFor installs the chart of a loop's element, and waits until its resources are ready.
func (s *Service) InstallFor(ctx context.Context, owner string, info Info, timeout time.Duration) error {
	if err := info.complete(); err != nil {
		return err
	}
	c, err := s.find(ctx, info, timeout)
	if err != nil {
		return err
	}
	return s.Cluster.Install(ctx, c, owner, timeout, true)
}

// UninstallFor undoes [Service.InstallFor], also one that failed. Another owner's release stays.
func (s *Service) UninstallFor(ctx context.Context, owner string, info Info, timeout time.Duration) error {
	if info.complete() != nil {
		return nil // nothing can have been installed
	}
	err := s.Cluster.Uninstall(ctx, info, owner, timeout)
	if errors.Is(err, ErrConflict) {
		return nil
	}
	return err
}

// find gets an element's chart from its repository. If it names none, the known ones are searched, and
// then the onboarded charts. The values file is the onboarded one in either case.
func (s *Service) find(ctx context.Context, info Info, timeout time.Duration) (c Chart, err error) {
	patient := s.Repositories.Patient(timeout)
	named := cmp.Or(info.Repository, &Repository{})
	if named.Address != "" {
		if err := s.addRepository(ctx, patient, *named); err != nil {
			return c, err
		}
	}
	onboarded, err := s.Store.Chart(ctx, info.ID)
	if err != nil {
		return c, err
	}
	c.Info = info
	if onboarded != nil {
		c.Values = onboarded.Values
	}
	known, err := s.Store.Repositories(ctx)
	if err != nil {
		return c, err
	}
	if named.Name != "" {
		if named.Address == "" {
			i := slices.IndexFunc(known, func(r Repository) bool { return r.Name == named.Name })
			if i < 0 {
				return c, fmt.Errorf("the repository %s has no address, and has not been added", named.Name)
			}
			named = &known[i]
		}
		c.Archive, err = patient.Fetch(ctx, *named, info.ID)
		return c, err
	}
	// A search does not wait for one repository, which may have nothing to do with this chart.
	reasons := []string{notOnboarded(info.ID).Error()}
	for _, r := range known {
		if c.Archive, err = s.Repositories.Fetch(ctx, r, info.ID); err == nil {
			return c, nil
		}
		reasons = append(reasons, err.Error())
	}
	if onboarded == nil {
		return c, errors.New(strings.Join(reasons, "; "))
	}
	c.Archive = onboarded.Archive
	return c, nil
}
