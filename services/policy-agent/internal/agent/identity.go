package agent

import (
	"context"
	"errors"
	"net/url"
	"slices"
	"time"

	"github.com/ricstack/ricstack/pkg/fault"
)

// A1 gives a RIC no identity. The agent knows one only by the name and the URL in its configuration, and
// either can be wrong. The checks here keep such a mistake from costing policies.

// errWrongRIC means that a URL leads to a RIC that is also configured under another name.
var errWrongRIC = errors.New("the URL leads to another RIC")

// address returns the RIC's URL without credentials, as it is stored.
func (r *ric) address() string {
	u, err := url.Parse(r.access.BaseURL)
	if err != nil {
		return r.access.BaseURL
	}
	u.User = nil
	return u.String()
}

// guardAgainstMistakes takes out of a difference what a wrong URL or a wrong store may have caused.
func (s *supervisor) guardAgainstMistakes(ctx context.Context, d *difference) error {
	lastAddress, found, err := s.store.Address(ctx, s.ric.name)
	if err != nil {
		return err
	}
	d.newAddress = lastAddress != s.ric.address()
	d.moved = d.newAddress && lastAddress != ""
	if d.newAddress {
		if err := s.checkNewAddress(ctx, *d); err != nil {
			return err
		}
		candidates := d.orphans
		if found && lastAddress == "" { // an earlier release has supervised it, and may have left them there
			candidates = nil
		}
		if err := s.recordFirstContact(ctx, candidates); err != nil {
			return err
		}
	}
	if d.moved {
		s.keepTransient(d)
	}
	return s.spareForeign(ctx, d)
}

// keepTransient gives the operator the grace time to correct a URL. A transient policy cannot be put at the
// new one, and once it has left the store it would be deleted at the old one, where it may still be live.
func (s *supervisor) keepTransient(d *difference) {
	first := s.movedAt.IsZero()
	if first {
		s.movedAt = time.Now()
	}
	if s.clock.Since(s.movedAt) >= s.opts.Grace {
		return
	}
	lost := len(d.lost)
	d.lost = slices.DeleteFunc(d.lost, func(ref Ref) bool { return ref.Transient && d.absent[ref.ID] })
	kept := lost - len(d.lost)
	d.transientKept = kept > 0
	if first && d.transientKept {
		s.log.Warnf("the RIC lacks %d transient policies at its new URL; they are kept for %v in case the baseUrl is wrong", kept, s.opts.Grace)
	}
}

// checkNewAddress refuses a URL at which the policies of another RIC are found: two URLs are swapped, or lead
// to one RIC. At a known address, such a policy is only left over from a failed write. A name that is no
// longer configured may be this RIC's old one, unless this name has had another URL.
func (s *supervisor) checkNewAddress(ctx context.Context, d difference) error {
	for _, ref := range d.orphans {
		p, found, err := s.store.Policy(ctx, ref.ID)
		if err != nil {
			return err
		}
		if found && p.Type == ref.Type && p.RIC != ref.RIC && (d.moved || s.isConfigured(p.RIC)) {
			return fault.New(errWrongRIC, "%s holds policy %s, which belongs to RIC %s, so nothing is changed there; correct the baseUrl, or delete that policy",
				s.ric.address(), p.ID, p.RIC)
		}
	}
	return nil
}

// adoptFromOldNames takes over the policies of each name that is no longer configured and had this URL. Unlike
// adoptOrDelete it also finds those that the RIC has lost meanwhile.
func (s *supervisor) adoptFromOldNames(ctx context.Context) error {
	lastAddress, _, err := s.store.Address(ctx, s.ric.name)
	if err != nil {
		return err
	}
	if lastAddress != "" && lastAddress != s.ric.address() { // this name has belonged to another RIC
		return nil
	}
	names, err := s.store.RICsAt(ctx, s.ric.address())
	if err != nil {
		return err
	}
	for _, name := range slices.DeleteFunc(names, s.isConfigured) {
		refs, err := s.store.Refs(ctx, Filter{RIC: &name})
		if err != nil {
			return err
		}
		if len(refs) > 0 {
			s.log.Warnf("RIC %s had this URL and is no longer configured; its %d policies move to this RIC", name, len(refs))
		}
		err = repairAll(ctx, refs, new(repairErrors), func(ctx context.Context, ref Ref) error {
			return s.ifUnchanged(ctx, ref, func(ctx context.Context, p Policy) error {
				p.RIC = s.ric.name
				return s.store.PutPolicy(ctx, p)
			})
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// isUnderOldName reports whether a stored policy is the one that a RIC holds as ref, and was put when that
// RIC had a name that is no longer configured.
func (a *Agent) isUnderOldName(p Policy, ref Ref) bool {
	return p.Type == ref.Type && p.RIC != ref.RIC && !a.isConfigured(p.RIC)
}
