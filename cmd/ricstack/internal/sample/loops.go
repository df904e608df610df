package sample

import (
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/ricstack/ricstack/cmd/ricstack/internal/reach"
	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/controlloop"
	"github.com/ricstack/ricstack/pkg/retry"
)

const engine = "control-loop"

// The responder fails each restart, and guards spare the two core CUs, so the first three alarms take
// three paths through the chain.
var alarms = []struct{ loop, targetType, key, target string }{
	{"ControlLoop-Heal-CU", "VNF", "generic-vnf.vnf-id", "cu-edge-1"},
	{"ControlLoop-Heal-CU", "VNF", "generic-vnf.vnf-id", "cu-core-1"},
	{"ControlLoop-Heal-CU", "VNF", "generic-vnf.vnf-id", "cu-core-2"},
	{"ControlLoop-PCI-Conflict", "PNF", "pnf.pnf-name", "gnb-sim"},
}

func (f filler) loops() error {
	// The policies are deployed in one step, so any one of them stands for all.
	err := f.createIfMissing(engine, "/control-loop/v1/policies/"+alarms[0].loop, func() error {
		return inOrder(
			func() error { return f.call(engine, http.MethodPost, "/policy/api/v1/policies", file("loops.yaml")) },
			func() error {
				return f.call(engine, http.MethodPost, "/policy/pap/v1/pdps/policies", []byte(`{"policies": [{"policy-id": "sample.heal-cu"},
					{"policy-id": "sample.pci-conflict"}, {"policy-id": "sample.no-core-restart"}, {"policy-id": "sample.no-core-migration"}]}`))
			})
	})
	if err != nil {
		return err
	}
	for i, a := range alarms {
		event := controlloop.Event{
			Loop: a.loop, RequestID: fmt.Sprintf("5a3b1e00-0000-4000-8000-%012d", i+1), Status: controlloop.Onset, From: "sample",
			TargetType: a.targetType, Target: a.key, AAI: map[string]string{a.key: a.target},
		}
		if a.targetType == "PNF" {
			event.Payload = `{"Configurations": [{"data": {"cellId": "Cell2", "pci": 118}}]}`
		}
		if err := f.run(event); err != nil {
			return err
		}
	}
	return nil
}

// run raises an alarm unless it has a run, and waits until that has finished.
func (f filler) run(event controlloop.Event) error {
	count := func(query string) (int, error) {
		runs, err := reach.Get[[]struct{}](f.ctx, f.Client, engine, "/control-loop/v1/runs?requestId="+event.RequestID+query)
		return len(runs), err
	}
	n, err := count("")
	if err == nil && n == 0 {
		_, err = f.Send(f.ctx, router, http.MethodPost, "/events/unauthenticated.DCAE_CL_OUTPUT", event)
	}
	if err != nil {
		return err
	}
	return retry.Do(f.waitCtx, backoff, func() error {
		if n, err := count("&state=finished"); err != nil || n > 0 {
			return err
		}
		return errors.New("the run of " + event.Loop + " has not finished")
	})
}

// clamp commissions two definitions, and leaves an instance in each state.
func (f filler) clamp() error {
	slice := clamp.ID{Name: "org.example.SliceAssurance", Version: "1.0.0"}
	guard := clamp.ID{Name: "org.example.RebuildLimit", Version: "1.0.0"}
	definitions, err := reach.Get[[]clamp.ID](f.ctx, f.Client, reach.Clamp, reach.ClampBase+"/commission")
	if err == nil && (!slices.Contains(definitions, slice) || !slices.Contains(definitions, guard)) {
		err = f.call(reach.Clamp, http.MethodPost, reach.ClampBase+"/commission", file("clamp.yaml"))
	}
	if err != nil {
		return err
	}
	participants, err := reach.Get[[]clamp.Participant](f.ctx, f.Client, reach.Clamp, reach.ClampBase+"/participants")
	for _, name := range []string{"org.onap.PM_Policy", "org.onap.PM_CDS_Blueprint"} {
		if !slices.ContainsFunc(participants, func(p clamp.Participant) bool { return p.Name == name }) {
			return errors.Join(err, fmt.Errorf("the participant %s has not registered", name))
		}
	}
	type instance struct {
		name, description string
		definition        clamp.ID
		state             clamp.State
	}
	return each([]instance{
		{"slice-video", "The video slice in the city centre", slice, clamp.Running},
		{"slice-factory", "The factory's slice, set up and not yet started", slice, clamp.Passive},
		{"slice-stadium", "For match days", slice, clamp.Uninitialised},
		{"rebuild-limit", "Keeps a guard in force in the control loop daemon", guard, clamp.Running},
	}, func(in instance) error {
		id := clamp.ID{Name: in.name, Version: "1.0.0"}
		if there, err := f.Instances(f.ctx, id); err != nil || len(there) > 0 {
			return err // it stays in the state that the user has left it in
		}
		if err := f.Instantiate(f.ctx, id, in.definition, in.description); err != nil {
			return err
		}
		// The next round would take the instance for the user's, so this one sees it through.
		return retry.Do(f.waitCtx, backoff, func() error { return f.Drive(f.waitCtx, id, in.state, func(clamp.State) {}) })
	})
}
