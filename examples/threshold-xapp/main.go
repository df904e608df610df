// threshold-xapp is a small xApp. It follows the A1 policies of type 20008, each of which sets a
// threshold, and shows those in force at GET /thresholds.
package main

import (
	"context"
	"encoding/json"
	"net/http"
	"sync"

	"github.com/gin-gonic/gin"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/httpapi"
	"github.com/ricstack/ricstack/pkg/rmr"
)

const name = "threshold-xapp"

func main() {
	daemon.Main(daemon.Service[rmr.Env]{
		Name: name, Port: 8091, Summary: "An example xApp for policies of type 20008.", Config: rmr.Env{Port: rmr.DefaultPort},
		Setup: func(d *daemon.Daemon, env rmr.Env) error {
			node, err := d.ListenRMR(env)
			x := &xapp{daemon: d, node: node, thresholds: map[string]int64{}}
			d.Prepare("A1 mediator", x.askForPolicies)
			d.Go("policies", x.follow)
			d.HTTP.Handle(http.MethodGet, "/thresholds", x.show)
			return err
		},
	})
}

type xapp struct {
	daemon *daemon.Daemon
	node   *rmr.Node

	mu         sync.Mutex
	thresholds map[string]int64
}

// askForPolicies catches up on what was created before this xApp started.
func (x *xapp) askForPolicies(ctx context.Context) error {
	return x.node.Send(ctx, rmr.NewMessage(rmr.TypeA1PolicyQuery, []byte(`{"policy_type_id": 20008}`)))
}

func (x *xapp) follow(ctx context.Context) {
	var m rmr.Message
	for x.node.Receive(ctx, &m) == nil {
		request, err := a1.ParsePolicyRequest(m.Payload)
		if err == nil {
			answer, _ := json.Marshal(request.Respond(name, x.apply(request)))
			err = x.node.Reply(ctx, &m, rmr.TypeA1PolicyResponse, answer)
		}
		if err != nil {
			x.daemon.Log.WithError(err).Warnf("cannot handle a message of type %v", m.Type)
		}
	}
}

func (x *xapp) apply(r a1.PolicyRequest) a1.HandlerStatus {
	x.daemon.Log.Infof("%s %s %s", r.Operation, r.InstanceID, r.Payload)
	x.mu.Lock()
	defer x.mu.Unlock()
	delete(x.thresholds, string(r.InstanceID))
	var policy struct{ Threshold int64 }
	switch {
	case r.Operation == a1.Delete:
		return a1.StatusDeleted
	case json.Unmarshal(r.Payload, &policy) != nil || policy.Threshold < 0:
		return a1.StatusError
	}
	x.thresholds[string(r.InstanceID)] = policy.Threshold
	return a1.StatusOK
}

func (x *xapp) show(c *gin.Context) error {
	x.mu.Lock()
	defer x.mu.Unlock()
	return httpapi.WriteJSON(c, http.StatusOK, x.thresholds)
}
