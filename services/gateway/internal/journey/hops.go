package journey

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/gateway"
	"github.com/ricstack/ricstack/pkg/httpcall"
)

const unavailable = "UNAVAILABLE"

func (f *findings) journey() gateway.Journey {
	stored := gateway.Hop{At: agent, What: "stored", State: gateway.Done, Time: f.storedAt, Detail: "it is put back if the RIC loses it"}
	if f.Transient {
		stored.Detail = "it is transient, and is dropped if the RIC loses it"
	}
	j := gateway.Journey{PolicyID: f.ID, RICID: f.RIC, TypeID: f.Type, ServiceID: f.Service, Hops: []gateway.Hop{stored, f.accepted()}}
	switch _, stopped := j.Stop(); {
	case stopped:
	case f.mediatorErr != nil:
		enforced := f.enforced()
		j.Hops = append(j.Hops, enforced)
		j.InForce = enforced.State == gateway.Done
	default:
		j.Hops = append(j.Hops, f.toXApps()...)
		j.InForce = f.mediatorView.InForce
	}
	return j
}

// accepted says whether the RIC has the policy now. It had it once, or the agent would not have stored it.
func (f *findings) accepted() gateway.Hop {
	hop := func(state gateway.HopState, format string, args ...any) gateway.Hop {
		return gateway.Hop{At: f.RIC, What: "accepted", State: state, Time: f.mediatorView.StoredAt, Detail: fmt.Sprintf(format, args...)}
	}
	lost := httpcall.Status(f.statusErr) == http.StatusNotFound
	switch {
	case httpcall.Status(f.ricErr) == http.StatusNotFound:
		return hop(gateway.Failed, "the RIC is not in the agent's configuration")
	case f.ricErr != nil:
		return hop(gateway.Unknown, "the RIC's state cannot be read: %s", cause(f.ricErr))
	case f.ric.State == unavailable:
		return hop(gateway.Waiting, "the agent cannot reach the RIC, and keeps trying: %s", cmp.Or(f.ric.Problem, "it has not answered yet"))
	case f.statusErr != nil && !slices.Contains(f.ric.Types, f.Type):
		return hop(gateway.Waiting, "the RIC no longer offers the type %s; the agent keeps the policy for RIC_RESYNC_GRACE", f.Type)
	case lost:
		return hop(gateway.Waiting, "the RIC has no status for it; if it has lost the policy, the agent's next check finds that out")
	case httpcall.Status(f.statusErr) == http.StatusLocked:
		return hop(gateway.Waiting, "%s", cause(f.statusErr))
	case f.statusErr != nil:
		return hop(gateway.Unknown, "the RIC took it, but its status cannot be read now: %s", cause(f.statusErr))
	}
	return hop(gateway.Done, "the RIC has it, over %s", cmp.Or(f.ric.Dialect, "A1"))
}

// enforced is all that can be said of a RIC that only speaks A1.
func (f *findings) enforced() gateway.Hop {
	var status struct {
		a1.Enforcement
		Instance string `json:"instance_status"`
	}
	_ = json.Unmarshal(f.status, &status) // a status has whatever form its type's schema gives it
	hop := gateway.Hop{At: f.RIC, What: "enforced", State: gateway.Unknown}
	said := cmp.Or(status.Status, status.Instance)
	switch {
	case said == "ENFORCED", said == a1.InEffect:
		hop.State = gateway.Done
	case strings.HasSuffix(status.Reason, "_NOT_APPLICABLE"):
		hop.State = gateway.Failed
	case said == "NOT_ENFORCED", said == a1.NotInEffect:
		hop.State = gateway.Waiting
	case said == "":
		said = fmt.Sprintf("%.200s", f.status)
	}
	if status.Reason != "" {
		said += " (" + status.Reason + ")"
	}
	hop.Detail = fmt.Sprintf("the RIC says %s. Which xApps got it is not known: %s", said, cause(f.mediatorErr))
	return hop
}

// toXApps has each delivery, followed by the answers from where it went.
func (f *findings) toXApps() (hops []gateway.Hop) {
	isFrom := func(r a1.Report, d a1.Delivery) bool { return r.From == d.To && d.To != "" }
	// An xApp may answer from another address than it was sent to, or have asked for the policy itself.
	unmatched := slices.DeleteFunc(slices.Clone(f.mediatorView.Reports), func(r a1.Report) bool {
		return slices.ContainsFunc(f.mediatorView.Deliveries, func(d a1.Delivery) bool { return isFrom(r, d) })
	})
	unexplained := len(unmatched)
	for _, d := range f.mediatorView.Deliveries {
		hops = append(hops, f.sent(d))
		before := len(hops)
		for _, r := range f.mediatorView.Reports {
			if isFrom(r, d) {
				hops = append(hops, f.answered(r))
			}
		}
		if len(hops) > before || d.Outcome != a1.Sent {
			continue
		}
		unexplained--
		if unexplained < 0 {
			hops = append(hops, gateway.Hop{At: f.xApp(d.To), What: "answered", State: gateway.Waiting,
				Detail: "no answer has come; RMR has no acknowledgement, so it is not known whether the xApp has read the message"})
		}
	}
	for _, r := range unmatched {
		hops = append(hops, f.answered(r))
	}
	if len(hops) == 0 {
		return []gateway.Hop{{At: f.RIC, What: "routed", State: gateway.Unknown, Detail: "the RIC has no record of sending it"}}
	}
	return hops
}

func (f *findings) xApp(address string) string { return cmp.Or(f.xAppByAddr[address], address, f.RIC) }

func (f *findings) sent(d a1.Delivery) gateway.Hop {
	hop := gateway.Hop{At: f.xApp(d.To), What: "sent", State: gateway.Waiting, Time: d.At}
	switch d.Outcome {
	case a1.Sent:
		hop.State = gateway.Done
		hop.Detail = fmt.Sprintf("%s went over RMR to %s", f.mediatorView.Operation, d.To)
	case a1.NoRoute:
		hop.At = f.RIC
		hop.What = "routed"
		hop.Detail = fmt.Sprintf("no xApp has a route for the policy type %s; it is sent when one registers", f.Type)
	case a1.PeerDown:
		hop.Detail = "the xApp cannot be reached, and is tried again each second: " + cmp.Or(d.Detail, d.To)
	case a1.Queued:
		hop.Detail = "it is in the mediator's queue, behind what the xApp has not read yet"
	case a1.Dropped:
		hop.State = gateway.Failed
		hop.Detail = "it was dropped, and the xApp gets it only by asking: " + d.Detail
	default:
		hop.State = gateway.Unknown
		hop.Detail = fmt.Sprintf("the RIC says %s: %s", d.Outcome, d.Detail)
	}
	return hop
}

func (f *findings) answered(r a1.Report) gateway.Hop {
	hop := gateway.Hop{
		At: cmp.Or(f.xAppByAddr[r.From], r.HandlerID), What: "answered", State: gateway.Failed, Time: r.At,
		Detail: fmt.Sprintf("%s from the handler %s", r.Status, r.HandlerID),
	}
	if r.Status == a1.StatusOK {
		hop.State = gateway.Done
	} else {
		hop.Detail += "; its message has no place for a reason, so see the xApp's log"
	}
	return hop
}
