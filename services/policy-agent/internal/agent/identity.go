package agent

import (
	"context"
	"errors"
	"net/url"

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

// checkNewAddress refuses a URL at which the policies of another configured RIC are found: two URLs are
// swapped, or lead to one RIC. At a known address, such a policy is only left over from a failed write.
func (s *supervisor) checkNewAddress(ctx context.Context, d difference) error {
	for _, ref := range d.orphans {
		p, found, err := s.store.Policy(ctx, ref.ID)
		if err != nil {
			return err
		}
		if found && p.Type == ref.Type && p.RIC != ref.RIC && s.isConfigured(p.RIC) {
			return fault.New(errWrongRIC, "%s holds policy %s, which belongs to RIC %s, so nothing is changed there; correct the baseUrl, or delete that policy",
				s.ric.address(), p.ID, p.RIC)
		}
	}
	return nil
}

// isUnderOldName reports whether a stored policy is the one that a RIC holds as ref, and was put when that
// RIC had a name that is no longer configured.
func (a *Agent) isUnderOldName(p Policy, ref Ref) bool {
	return p.Type == ref.Type && p.RIC != ref.RIC && !a.isConfigured(p.RIC)
}
