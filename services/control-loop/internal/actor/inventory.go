package actor

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"

	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/services/control-loop/internal/engine"
)

// Inventory asks ONAP's A&AI about VNFs. It implements engine.Inventory.
type Inventory struct {
	baseURL string // empty if there is none
	client  *httpcall.Client
}

// An item is a VNF, a VF module or a virtual server.
type item struct {
	VNFID   string `json:"vnf-id"`
	VNFName string `json:"vnf-name"`
	Model   string `json:"model-invariant-id"`
	Modules struct {
		List []item `json:"vf-module"`
	} `json:"vf-modules"`
	Relations struct {
		List []struct {
			Data []struct {
				Key   string `json:"relationship-key"`
				Value string `json:"relationship-value"`
			} `json:"relationship-data"`
		} `json:"relationship"`
	} `json:"relationship-list"`
}

// A result of the closed-loop query has one of these, or something that does not matter here.
type result struct {
	VNF     item   `json:"generic-vnf"`
	Module  item   `json:"vf-module"`
	VServer item   `json:"vserver"`
	URL     string `json:"url"`
}

func (i item) relatedVNF() string {
	for _, relation := range i.Relations.List {
		for _, data := range relation.Data {
			if data.Key == engine.KeyVNFID {
				return data.Value
			}
		}
	}
	return ""
}

// VNFID returns the id of the VNF with the event's name, or else of the one that its virtual server is part of.
func (v *Inventory) VNFID(ctx context.Context, e controlloop.Event) (string, error) {
	name := e.AAI[engine.KeyVNFName]
	if v.baseURL == "" {
		return "", errNoAAI
	}
	if e.AAI[engine.KeyVServer] == "" {
		var vnf struct {
			item
			List []item `json:"generic-vnf"`
		}
		err := v.ask(ctx, e, http.MethodGet, "/network/generic-vnfs/generic-vnf?vnf-name="+url.QueryEscape(name), nil, &vnf)
		if len(vnf.List) == 1 {
			vnf.item = vnf.List[0]
		}
		if err == nil && vnf.VNFID == "" {
			err = fmt.Errorf("A&AI has no single VNF named %q", name)
		}
		return vnf.VNFID, err
	}
	results, err := v.closedLoopQuery(ctx, e)
	if err != nil {
		return "", err
	}
	if i := slices.IndexFunc(results, func(r result) bool { return r.VNF.VNFID != "" && r.VNF.VNFName == name }); i >= 0 {
		return results[i].VNF.VNFID, nil
	}
	for _, r := range results {
		if id := r.VServer.relatedVNF(); id != "" {
			return id, nil
		}
	}
	return "", fmt.Errorf("A&AI has no VNF named %q, and none for the virtual server %q", name, e.AAI[engine.KeyVServer])
}

var (
	errNoAAI  = fmt.Errorf("the event has no %s, and AAI_URL is not set", engine.KeyVNFID)
	apiPrefix = regexp.MustCompile(`^/aai/v\d+`)
	vnfInURL  = regexp.MustCompile(`/generic-vnf/([^/]+)`)
)

// vnfOfModel returns the id of the VNF, near the event's virtual server, that has a model or a module of that model.
func (v *Inventory) vnfOfModel(ctx context.Context, e controlloop.Event, model string) (string, error) {
	if v.baseURL == "" {
		if e.AAI[engine.KeyVNFID] == "" {
			return "", errNoAAI
		}
		return e.AAI[engine.KeyVNFID], nil
	}
	if model == "" || e.AAI[engine.KeyVServer] == "" {
		return "", fmt.Errorf("the lookup in A&AI needs the policy's target.resourceID and the event's %s", engine.KeyVServer)
	}
	results, err := v.closedLoopQuery(ctx, e)
	if err != nil {
		return "", err
	}
	if i := slices.IndexFunc(results, func(r result) bool { return r.VNF.Model == model && r.VNF.VNFID != "" }); i >= 0 {
		return results[i].VNF.VNFID, nil
	}
	for _, r := range results {
		if r.VNF.VNFID != "" && slices.ContainsFunc(r.VNF.Modules.List, func(m item) bool { return m.Model == model }) {
			return r.VNF.VNFID, nil
		}
		if owner := vnfInURL.FindStringSubmatch(r.URL); r.Module.Model == model && owner != nil {
			return url.PathUnescape(owner[1])
		}
	}
	return "", fmt.Errorf("A&AI has no VNF of model %q near the virtual server %q", model, e.AAI[engine.KeyVServer])
}

// closedLoopQuery finds the event's virtual server, and runs the stored query "closed-loop" from there.
func (v *Inventory) closedLoopQuery(ctx context.Context, e controlloop.Event) ([]result, error) {
	name := e.AAI[engine.KeyVServer]
	var nodes struct {
		Data []struct {
			Link string `json:"resource-link"`
		} `json:"result-data"`
	}
	if err := v.ask(ctx, e, http.MethodGet, "/search/nodes-query?search-node-type=vserver&filter=vserver-name:EQUALS:"+url.QueryEscape(name), nil, &nodes); err != nil {
		return nil, err
	}
	if len(nodes.Data) == 0 {
		return nil, fmt.Errorf("A&AI has no virtual server %q", name)
	}
	query, _ := jsondoc.Encode(map[string]string{"start": apiPrefix.ReplaceAllString(nodes.Data[0].Link, ""), "query": "query/closed-loop"})
	var found struct{ Results []result }
	err := v.ask(ctx, e, http.MethodPut, "/query?format=resource", query, &found)
	return found.Results, err
}

// ask outlasts an A&AI that is down or busy. Its PUT is a query, and so is safe to repeat.
func (v *Inventory) ask(ctx context.Context, e controlloop.Event, method, path string, body []byte, answer any) error {
	req, err := http.NewRequestWithContext(ctx, method, v.baseURL+"/aai/v21"+path, bytes.NewReader(body))
	if err != nil {
		return fmt.Errorf("A&AI: no request can be made for %s", path) // err would quote the password
	}
	req.Header = http.Header{"Accept": {"application/json"}, "X-FromAppId": {"POLICY"}, "X-TransactionId": {e.RequestID}}
	if body != nil {
		req.Header.Set("Content-Type", "application/json")
	}
	var reply httpcall.Answer
	err = httpcall.Retry(ctx, httpcall.Temporary, func() (err error) {
		attempt := req.Clone(ctx)
		attempt.Body, _ = req.GetBody() // a bytes.Reader's never fails
		reply, err = v.client.Send(attempt)
		return err
	})
	if err != nil {
		return fmt.Errorf("A&AI: %w", err)
	}
	if err := jsondoc.Decode(reply.Body, answer); err != nil {
		return fmt.Errorf("A&AI's answer: %w", err)
	}
	return nil
}
