package daily

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/reach"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/show"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/stack"
	"github.com/ricstack/ricstack/pkg/gateway"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
)

const agent, agentBase = "policy-agent", "/a1-policy/v2"

type policy struct {
	ID        string          `json:"policy_id"`
	RIC       string          `json:"ric_id"`
	Type      string          `json:"policytype_id"`
	Service   string          `json:"service_id"`
	Data      json.RawMessage `json:"policy_data"`
	Transient bool            `json:"transient"`
	NotifyURL string          `json:"status_notification_uri,omitempty"`
}

func policyPath(id string) string { return agentBase + "/policies/" + httpcall.Segment(id) }

func policyGroup() *cobra.Command {
	explain := newCommand("explain ID", "Follow a policy to the xApps, and say where it stopped; fails unless it is in force", explainPolicy)
	return group("policy", "List, write and follow A1 policies, through the policy agent",
		listPolicies(), putPolicy(), explain.completing(policyIDs),
		newCommand("get ID", "Show a policy", getPolicy).completing(policyIDs),
		newCommand("delete ID...", "Delete policies", deletePolicies).completing(policyIDs),
		newCommand("types [TYPE]", "List the policy types and the RICs that offer them, or print one's schema", policyTypes).completing(policyTypeIDs),
		newCommand("rics", "List the RICs", listRICs),
	)
}

// filter returns a query with the flags that were given, under the names that the daemon has for them.
func (c call) filter(names map[string]string) string {
	query := url.Values{}
	for flag, name := range names {
		if f := c.cmd.Flag(flag); f.Changed {
			query.Set(name, f.Value.String())
		}
	}
	return "?" + query.Encode()
}

func listPolicies() command {
	cmd := newCommand("list", "List the policies", func(c call) error {
		query := c.filter(map[string]string{"ric": "ric_id", "type": "policytype_id", "service": "service_id"})
		body, err := reach.Get[struct{ Policies []policy }](c.ctx, c.Client, agent, agentBase+"/policy-instances"+query)
		if err != nil {
			return err
		}
		return printList(c, body.Policies, "ID RIC TYPE SERVICE POLICY", func(p policy) []string {
			return []string{p.ID, p.RIC, p.Type, p.Service, brief(p.Data)}
		})
	})
	cmd.stringFlag(new(string), "ric", "only those in this RIC", ricIDs)
	cmd.stringFlag(new(string), "type", "only those of this type", policyTypeIDs)
	cmd.stringFlag(new(string), "service", "only those of this service", serviceIDs)
	return cmd
}

func getPolicy(c call) error {
	p, err := reach.Get[policy](c.ctx, c.Client, agent, policyPath(c.args[0]))
	if err != nil {
		return err
	}
	return c.printOne(p, p.Data, []string{"Policy", p.ID}, []string{"RIC", p.RIC}, []string{"Type", p.Type}, []string{"Service", p.Service},
		[]string{"Transient", fmt.Sprint(p.Transient)}, []string{"Status URL", p.NotifyURL})
}

func putPolicy() command {
	var given policy
	var body string
	cmd := newCommand("put ID [FILE]", "Create or replace a policy", func(c call) error {
		doc, err := c.readObject(body)
		if err != nil {
			return err
		}
		p, err := reach.Get[policy](c.ctx, c.Client, agent, policyPath(c.args[0]))
		if err != nil && !reach.IsMissing(err) {
			return err
		}
		typed := err == nil || c.cmd.Flags().Changed("type")
		p.Data = doc
		if hasMembers(doc, "policytype_id", "policy_data") {
			typed = true
			p.Data = nil
			if err := jsondoc.Decode(doc, &p); err != nil {
				return err
			}
		}
		if !typed {
			return errors.New(`a new policy needs --type; "ricstack policy types" lists them, and A1 1.1.3 has the type ""`)
		}
		p.ID = c.args[0]
		override(c, "type", &p.Type, given.Type)
		override(c, "ric", &p.RIC, given.RIC)
		override(c, "service", &p.Service, given.Service)
		override(c, "transient", &p.Transient, given.Transient)
		override(c, "status-url", &p.NotifyURL, given.NotifyURL)
		if p.RIC == "" {
			if p.RIC, err = onlyRICWith(c, p.Type); err != nil {
				return err
			}
		}
		answer, err := c.Send(c.ctx, agent, http.MethodPut, agentBase+"/policies", p)
		if err != nil {
			return err
		}
		return c.report(p.ID, putResult(answer))
	})
	cmd.Long = cmd.Short + ".\n" + fmt.Sprintf(bodyHelp, "policy")
	cmd.Example = "  ricstack policy put p1 --type 20008 --body '{\"threshold\": 5}'\n  ricstack policy put p1 policy.yaml"
	cmd.stringFlag(&body, "body", "the policy itself, in place of FILE", nil)
	cmd.stringFlag(&given.Type, "type", "the policy type", policyTypeIDs)
	cmd.stringFlag(&given.RIC, "ric", "the RIC, if several offer the type", ricIDs)
	cmd.stringFlag(&given.Service, "service", "the service that owns the policy", serviceIDs)
	cmd.stringFlag(&given.NotifyURL, "status-url", "where the RIC posts changes of the policy's status", nil)
	cmd.Flags().BoolVar(&given.Transient, "transient", false, "do not restore the policy when the RIC has lost it")
	return cmd.completing(policyIDs, nil)
}

func onlyRICWith(c call, typeID string) (string, error) {
	all, err := rics(c.ctx, c.Client)
	if err != nil {
		return "", err
	}
	ids := offering(all, typeID)
	switch {
	case len(ids) == 0:
		return "", fmt.Errorf(`no RIC offers the policy type %q; see "ricstack policy types" and "ricstack policy rics"`, typeID)
	case len(ids) > 1:
		return "", fmt.Errorf("the policy type %q is in %s; choose one with --ric", typeID, strings.Join(ids, " and "))
	default:
		return ids[0], nil
	}
}

func deletePolicies(c call) error {
	return c.deleteEach(func(id string) error {
		_, err := c.Do(c.ctx, agent, http.MethodDelete, policyPath(id), nil)
		return err
	})
}

func explainPolicy(c call) error {
	j, err := reach.Get[gateway.Journey](c.ctx, c.Client, stack.Gateway, "/gateway/v1/policies/"+httpcall.Segment(c.args[0])+"/journey")
	if err != nil {
		return err
	}
	if c.asJSON {
		err = show.JSON(c.out, j)
	} else {
		err = printList(c, j.Hops, "STATE AT STEP TIME DETAIL", func(h gateway.Hop) []string {
			at := "-"
			if !h.Time.IsZero() {
				at = h.Time.Local().Format("Jan 2 15:04:05.000")
			}
			return []string{string(h.State), h.At, h.What, at, h.Detail}
		})
	}
	stop, stopped := j.Stop()
	switch {
	case err != nil, j.InForce && c.asJSON:
		return err
	case j.InForce && stopped:
		_, err = fmt.Fprintln(c.out, "\n"+show.Safe(fmt.Sprintf("%s is in force in %s, but not at %s.", j.PolicyID, j.RICID, stop.At)))
	case j.InForce:
		_, err = fmt.Fprintln(c.out, "\n"+show.Safe(fmt.Sprintf("%s is in force in %s.", j.PolicyID, j.RICID)))
	case stopped && stop.State != gateway.Unknown:
		err = errors.New(show.Safe(fmt.Sprintf("%s stopped at %s: %s", j.PolicyID, stop.At, stop.Detail)))
	default:
		err = errors.New(show.Safe(fmt.Sprintf("%s is not known to be in force in %s", j.PolicyID, j.RICID)))
	}
	return err
}
