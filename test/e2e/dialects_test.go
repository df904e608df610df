package e2e

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

// A nearRTRIC is a real process that speaks one dialect of A1.
type nearRTRIC struct {
	name, program, version string
	adapterClass           string
	dialect                string // that the agent should find
	typeID, typePath, typ  string // how its one type is loaded
	policies               string // where it lists that type's policies
	statusMember           string

	*harness.Daemon
}

func nearRTRICs(t *testing.T) []*nearRTRIC {
	const v2Policies = "/A1-P/v2/policytypes/20008/policies"
	osc := thresholdType(t)
	std := `{"policySchema": {"properties": {"threshold": {"type": "integer"}}}}`
	return []*nearRTRIC{
		{name: "sim-osc", program: "a1-sim", version: "OSC_2.1.0", dialect: "OSC_2.1.0",
			typeID: "20008", typePath: typePath, typ: osc, policies: typePath + "/policies", statusMember: "enforceStatus"},
		{name: "sim-std1", program: "a1-sim", version: "STD_1.1.3", dialect: "STD_1.1.3",
			policies: "/A1-P/v1/policies", statusMember: "enforceStatus"},
		{name: "sim-std2", program: "a1-sim", version: "STD_2.0.0", dialect: "STD_2.0.0",
			typeID: "T_1.0.0", typePath: "/policytype?id=T_1.0.0", typ: std, policies: "/A1-P/v2/policytypes/T_1.0.0/policies", statusMember: "enforceStatus"},
		{name: "mediator-newer", program: "a1-mediator", dialect: "STD_2.0.0",
			typeID: "20008", typePath: typePath, typ: osc, policies: v2Policies, statusMember: "enforceStatus"},
		{name: "mediator-osc", program: "a1-mediator", adapterClass: "OscA1Client", dialect: "OSC_2.1.0",
			typeID: "20008", typePath: typePath, typ: osc, policies: v2Policies, statusMember: "instance_status"},
	}
}

// startEmpty runs the RIC without any state but its type.
func (r *nearRTRIC) startEmpty(t *testing.T) {
	r.Env["DATA_DIR"] = t.TempDir()
	r.Start()
	if r.typePath != "" {
		r.Put(r.typePath, r.typ).Want(201)
	}
}

// A northbound is one of the agent's APIs. Paths take the escaped policy id.
type northbound struct {
	name           string
	create, update func(c *daemontest.Client, id string, r *nearRTRIC, body string) daemontest.Reply
	policy, status string
	list           string
}

func northbounds() []northbound {
	const v2, v3 = "/a1-policy/v2", "/a1-policy-management/v1"
	putV1 := func(c *daemontest.Client, id string, r *nearRTRIC, body string) daemontest.Reply {
		return c.Put("/policy?"+url.Values{"id": {id}, "ric": {r.name}, "type": {r.typeID}, "service": {"s"}}.Encode(), body)
	}
	putV2 := func(c *daemontest.Client, id string, r *nearRTRIC, body string) daemontest.Reply {
		return c.Put(v2+"/policies", fmt.Sprintf(`{"policy_id": %q, "ric_id": %q, "policytype_id": %q, "policy_data": %s}`, id, r.name, r.typeID, body))
	}
	postV3 := func(c *daemontest.Client, id string, r *nearRTRIC, body string) daemontest.Reply {
		return c.Post(v3+"/policies", fmt.Sprintf(`{"policyId": %q, "nearRtRicId": %q, "policyTypeId": %q, "policyObject": %s}`, id, r.name, r.typeID, body))
	}
	putV3 := func(c *daemontest.Client, id string, _ *nearRTRIC, body string) daemontest.Reply {
		return c.Put(v3+"/policies/"+url.PathEscape(id), body)
	}
	return []northbound{
		{"v1", putV1, putV1, "/policy?id=%s", "/policy_status?id=%s", "/policy_ids?ric="},
		{"v2", putV2, putV2, v2 + "/policies/%s", v2 + "/policies/%s/status", v2 + "/policies?ric_id="},
		{"v3", postV3, putV3, v3 + "/policies/%s", v3 + "/policies/%s/status", v3 + "/policies?nearRtRicId="},
	}
}

func TestAgentAPIsAgainstAllDialects(t *testing.T) {
	rics, apis := nearRTRICs(t), northbounds()
	var entries []string
	for _, r := range rics {
		r.Daemon = harness.NewDaemon(t, r.program, daemontest.Env{"A1_VERSION": r.version})
		r.startEmpty(t)
		entries = append(entries, fmt.Sprintf(`{"name": %q, "baseUrl": %q, "customAdapterClass": %q}`, r.name, r.URL, r.adapterClass))
	}
	agent := harness.StartDaemon(t, "policy-agent", daemontest.Env{
		"DATABASE_URL": realtest.DatabaseURL(t), "RIC_SUPERVISION_INTERVAL": "100ms",
		"CONFIG_FILE": harness.WriteFile(t, "config.json", `{"config": {"ric": [`+strings.Join(entries, ",")+`]}}`),
	})
	const final = `{"threshold":9007199254740993}`

	for _, r := range rics {
		awaitAvailable := func() {
			agent.Await("/a1-policy-management/v1/rics/"+r.name, 200, `"AVAILABLE"`, `"dialect":"`+r.dialect, `"policyTypeIds":["`+r.typeID+`"]`)
		}
		idOf := func(api northbound) (id, escaped string) {
			id = api.name + " in/" + r.name
			return id, url.PathEscape(id)
		}
		awaitAvailable()
		for _, api := range apis {
			id, escaped := idOf(api)
			api.create(agent.Client, id, r, `{"threshold": 1}`).Want(201)
			api.update(agent.Client, id, r, final).Want(200)
			if r.typeID != "" { // without a type there is no schema to break
				api.update(agent.Client, id, r, `{"threshold": "high"}`).Want(400, "RIC "+r.name)
			}
			r.Get(r.policies+"/"+escaped).WantJSON(200, final)
			for _, reader := range apis {
				agent.Get(fmt.Sprintf(reader.policy, escaped)).Want(200, final)
				agent.Get(fmt.Sprintf(reader.status, escaped)).Want(200, r.statusMember)
				agent.Get(reader.list+r.name).Want(200, id)
			}
		}

		r.Kill()
		r.startEmpty(t)
		for _, api := range apis {
			_, escaped := idOf(api)
			r.Await(r.policies+"/"+escaped, 200).WantJSON(200, final)
		}
		awaitAvailable()
		for _, api := range apis {
			_, escaped := idOf(api)
			agent.Delete(fmt.Sprintf(api.policy, escaped)).Want(204)
		}
		r.Get(r.policies).WantJSON(200, "[]")
	}
	agent.Get("/policy_ids").WantText(200, "[]")
}

func TestRICPostsStatusToService(t *testing.T) {
	sink, sim := daemontest.NewSink(t), harness.StartDaemon(t, "a1-sim", daemontest.Env{"A1_VERSION": "STD_2.0.0"})
	sim.Put("/policytype?id=T", `{"policySchema": {}}`).Want(201)
	agent := harness.StartDaemon(t, "policy-agent", daemontest.Env{
		"CONFIG_FILE": harness.WriteFile(t, "config.json", `{"config": {"ric": [{"name": "ric1", "baseUrl": "`+sim.URL+`"}]}}`),
	})
	agent.Await("/rics", 200, `"AVAILABLE"`)
	agent.Put("/a1-policy/v2/policies", `{"policy_id": "p", "ric_id": "ric1", "policytype_id": "T", "policy_data": {},
		"status_notification_uri": "`+sink.URL+`/status?a=1&b=2"}`).Want(201)
	sim.Put("/status?policyid=p&status=ENFORCED", "").Want(200)
	sim.Post("/sendstatus?policyid=p", "").Want(204)
	if call := sink.Next(); call.Target != "/status?a=1&b=2" || !strings.Contains(call.Body, `"ENFORCED"`) {
		t.Errorf("got %+v", call)
	}
}
