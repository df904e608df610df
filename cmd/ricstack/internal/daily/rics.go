package daily

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/reach"
	"github.com/ricstack/ricstack/cmd/ricstack/internal/show"
	"github.com/ricstack/ricstack/pkg/httpcall"
)

type ric struct {
	ID       string   `json:"ric_id"`
	State    string   `json:"state"`
	Dialect  string   `json:"dialect,omitempty"`
	Types    []string `json:"policytype_ids"`
	Elements []string `json:"managed_element_ids"`
	Problem  string   `json:"problem,omitempty"`
}

func rics(ctx context.Context, c *reach.Client) ([]ric, error) {
	body, err := reach.Get[struct{ RICs []ric }](ctx, c, agent, agentBase+"/rics")
	return body.RICs, err
}

func offering(all []ric, typeID string) (ids []string) {
	for _, r := range all {
		if slices.Contains(r.Types, typeID) {
			ids = append(ids, r.ID)
		}
	}
	return ids
}

func listRICs(c call) error {
	all, err := rics(c.ctx, c.Client)
	if err != nil {
		return err
	}
	return printList(c, all, "RIC STATE DIALECT TYPES PROBLEM", func(r ric) []string {
		return []string{r.ID, r.State, r.Dialect, fmt.Sprint(len(r.Types)), r.Problem}
	})
}

func policyTypes(c call) error {
	if len(c.args) == 1 {
		return printSchema(c, agent, agentBase+"/policy-types/"+httpcall.Segment(c.args[0]), "policy_schema")
	}
	type offer struct {
		ID   string   `json:"policytype_id"`
		RICs []string `json:"ric_ids"`
	}
	all, err := rics(c.ctx, c.Client)
	if err != nil {
		return err
	}
	var ids []string
	for _, r := range all {
		ids = append(ids, r.Types...)
	}
	slices.Sort(ids)
	var offers []offer
	for _, id := range slices.Compact(ids) {
		offers = append(offers, offer{id, offering(all, id)})
	}
	return printList(c, offers, "TYPE RICS", func(o offer) []string {
		if o.ID == "" {
			o.ID = `""`
		}
		return []string{o.ID, strings.Join(o.RICs, ", ")}
	})
}

func printSchema(c call, daemon, path, member string) error {
	body, err := reach.Get[map[string]json.RawMessage](c.ctx, c.Client, daemon, path)
	switch {
	case err != nil:
		return err
	case c.asJSON:
		return show.JSON(c.out, body[member])
	}
	return show.Indented(c.out, body[member])
}

func policyIDs(ctx context.Context, c *reach.Client) ([]string, error) {
	body, err := reach.Get[map[string][]string](ctx, c, agent, agentBase+"/policies")
	return body["policy_ids"], err
}

func policyTypeIDs(ctx context.Context, c *reach.Client) ([]string, error) {
	body, err := reach.Get[map[string][]string](ctx, c, agent, agentBase+"/policy-types")
	return body["policytype_ids"], err
}

func ricIDs(ctx context.Context, c *reach.Client) ([]string, error) {
	all, err := rics(ctx, c)
	return field(all, func(r ric) string { return r.ID }), err
}

func serviceIDs(ctx context.Context, c *reach.Client) ([]string, error) {
	type service struct {
		ID string `json:"service_id"`
	}
	body, err := reach.Get[map[string][]service](ctx, c, agent, agentBase+"/services")
	return field(body["service_list"], func(s service) string { return s.ID }), err
}
