package conformance

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"net"
	"testing"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestMediatorNorthbound(t *testing.T) {
	for prefix, file := range map[string]string{"/a1-p": "a1-mediator/a1-p.openapi.yaml", "/A1-P/v2": "a1-mediator/a1-p-v2.swagger.yaml"} {
		t.Run(file, func(t *testing.T) {
			policyType := contract(t, "a1-sim/type-osc-tsa.json")
			c := newChecker(t, harness.StartDaemon(t, "a1-mediator", nil).Client, file, "")
			typ := prefix + "/policytypes/20008"
			policy := typ + "/policies/p"
			c.call("GET", prefix+"/healthcheck", "", 200)
			c.call("GET", typ, "", 404)
			c.call("PUT", policy, "{}", 404)
			c.call("PUT", typ, policyType, 201)
			c.call("PUT", typ, policyType, 400)
			c.call("GET", prefix+"/policytypes", "", 200)
			c.call("GET", typ, "", 200)
			c.call("PUT", policy, `{"threshold": "x"}`, 400)
			c.call("PUT", policy, `{"threshold": 5}`, 202)
			for _, path := range []string{typ + "/policies", policy, policy + "/status"} {
				c.call("GET", path, "", 200)
			}
			c.call("DELETE", typ, "", 400)
			c.call("DELETE", policy, "", 202)
			c.call("DELETE", policy, "", 404)
			c.call("DELETE", typ, "", 204)
			c.call("POST", "/data-delivery", `{"job": "1", "payload": "x"}`, 200)
			c.call("POST", "/data-delivery", `{}`, 404)
		})
	}
}

func TestMediatorTakesRealPolicyTypes(t *testing.T) {
	files := append(contracts(t, "a1-sim/type-osc-*.json"), "e2/rate-control-policy.json")
	mediator := harness.StartDaemon(t, "a1-mediator", nil)
	for _, file := range files {
		policyType, err := a1.ParsePolicyType([]byte(contract(t, file)))
		if err != nil {
			t.Fatalf("%s: %v", file, err)
		}
		path := fmt.Sprint("/a1-p/policytypes/", policyType.ID)
		mediator.Put(path, contract(t, file)).Want(201)
		mediator.Get(path).WantText(200, contract(t, file))
	}
}

func TestMediatorSouthbound(t *testing.T) {
	schemas := loadOpenAPI(t, "a1-mediator/southbound.openapi.yaml").Components.Schemas
	xapp := rmrtest.Listen(t, rmr.Config{})
	mediator := harness.StartDaemon(t, "a1-mediator", daemontest.Env{"RMR_SEED_RT": rmrtest.RouteFile(t, "rte|20010|"+xapp.Addr())})
	var samples map[string]json.RawMessage
	if err := json.Unmarshal([]byte(contract(t, "e2/admission-samples.json")), &samples); err != nil {
		t.Fatal(err)
	}
	sample, err := a1.ParsePolicyRequest(samples["downstream_policy_message"])
	if err != nil {
		t.Fatal(err)
	}
	wantValidMessage := func() *rmr.Message {
		t.Helper()
		m := xapp.Next()
		var payload any
		_ = json.Unmarshal(m.Payload, &payload) // the schema refuses nil
		if err := schemas["downstream_message_schema"].Value.VisitJSON(payload); err != nil {
			t.Errorf("%s: %v", m.Payload, err)
		}
		return m
	}

	const policy = "/a1-p/policytypes/21000/policies/Hello-world"
	mediator.Put("/a1-p/policytypes/21000", contract(t, "e2/rate-control-policy.json")).Want(201)
	for range 2 {
		mediator.Put(policy, string(sample.Payload)).Want(202)
		xapp.MustReply(wantValidMessage(), rmr.TypeA1PolicyResponse, string(samples["notify_policy_message"]))
		mediator.Await(policy+"/status", 200, `"IN EFFECT"`)
	}
	xapp.SendTo(mediator.RMR, rmr.NewMessage(rmr.TypeA1PolicyQuery, []byte(`{"policy_type_id": 21000}`)))
	wantValidMessage()
	mediator.Delete(policy).Want(202)
	wantValidMessage()
}

func TestCapturedRMRFramesArriveOverTCP(t *testing.T) {
	var file struct {
		Frames []struct {
			Name, Hex, Payload string
			Mtype              rmr.Type
			Flags              int
			CallID             int `json:"call_id"`
		}
	}
	if err := json.Unmarshal([]byte(contract(t, "rmr/frames.json")), &file); err != nil || len(file.Frames) == 0 {
		t.Fatalf("no frames: %v", err)
	}
	node := rmrtest.Listen(t, rmr.Config{})
	socket, err := net.Dial("tcp", node.Addr())
	if err != nil {
		t.Fatal(err)
	}
	defer socket.Close()
	for _, f := range file.Frames {
		frame, _ := hex.DecodeString(f.Hex)
		if _, err := socket.Write(frame); err != nil {
			t.Fatal(err)
		}
		if f.CallID != 0 && f.Flags == 0 {
			continue // a reply that nobody waits for; were it delivered, the next frame would not match
		}
		if m := node.Next(); m.Type != f.Mtype || string(m.Payload) != f.Payload {
			t.Errorf("%s: got %+v", f.Name, m)
		}
	}
}
