package xapp_test

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/a1"
	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/pkg/xapp"
	"github.com/ricstack/ricstack/pkg/xapp/xapptest"
)

// limits handles the policies of type 7, and tells of each call.
func limits(calls chan<- string) xapp.Spec {
	return specOf(func(app *xapp.App) {
		xapp.HandlePolicies(app, 7, func(_ context.Context, p xapp.Policy[struct{ Limit int64 }]) error {
			calls <- fmt.Sprint(p.Operation, " ", p.ID, " ", p.Value.Limit)
			switch p.Value.Limit {
			case -1:
				return errors.New("on purpose")
			case -2:
				panic("on purpose")
			}
			return nil
		})
	})
}

func TestPoliciesAreFetchedDecodedAndAnswered(t *testing.T) {
	ric, calls := xapptest.NewRIC(t), make(chan string, 10)
	ric.PutPolicy(7, "early", `{"limit": 9007199254740993}`)
	x := ric.Start(limits(calls), nil)
	want := func(status, wantStatus a1.HandlerStatus, wantCall string) {
		t.Helper()
		call := ""
		if len(calls) > 0 {
			call = <-calls
		}
		if status != wantStatus || call != wantCall {
			t.Fatalf("got %q after the call %q, want %q after %q", status, call, wantStatus, wantCall)
		}
	}
	want(x.PolicyStatus(7, "early"), a1.StatusOK, "CREATE early 9007199254740993")
	want(x.PutPolicy(7, "p", `{"limit": 1}`), a1.StatusOK, "CREATE p 1")
	want(x.PutPolicy(7, "p", `{"limit": 1}`), a1.StatusOK, "")
	want(x.PutPolicy(7, "p", `{"limit": -1}`), a1.StatusError, "UPDATE p -1")
	want(x.PutPolicy(7, "p", `{"limit": -1}`), a1.StatusError, "UPDATE p -1")
	want(x.PutPolicy(7, "p", `{"limit": 1}`), a1.StatusOK, "UPDATE p 1")
	want(x.PutPolicy(7, "p", `{"limit": -2}`), a1.StatusError, "UPDATE p -2")
	want(x.PutPolicy(7, "p", `{"limit": 5.0}`), a1.StatusOK, "UPDATE p 5")
	want(x.PutPolicy(7, "p", `{"limit": 5.5}`), a1.StatusError, "")
	want(x.PutPolicy(7, "p", `{"limit": "many"}`), a1.StatusError, "")
	want(x.DeletePolicy(7, "p"), a1.StatusDeleted, "DELETE p 0")
	want(x.PutPolicy(7, "p", `{}`), a1.StatusOK, "CREATE p 0")
	want(x.DeletePolicy(7, "p"), a1.StatusDeleted, "DELETE p 0")
	x.AwaitDropped("xapp", "panic", 1)
}

func TestPolicyPutBeforeRouteIsFetched(t *testing.T) {
	t.Parallel()
	mediator, calls := rmrtest.Listen(t, rmr.Config{}), make(chan string, 10)
	xapptest.Start(t, limits(calls), xapptest.Env{"RMR_RTG_SVC": "-1", "RMR_SEED_RT": rmrtest.RouteFile(t, "rte|20012|"+mediator.Addr())})
	create := func(query *rmr.Message, id string, limit int) {
		mediator.MustReply(query, rmr.TypeA1PolicyRequest,
			fmt.Sprintf(`{"operation": "CREATE", "policy_type_id": 7, "policy_instance_id": %q, "payload": {"limit": %d}}`, id, limit))
	}
	for queries := 0; queries < 2; {
		if m := mediator.Next(); m.Type == rmr.TypeA1PolicyQuery {
			create(m, "accepted", 1)
			create(m, "refused", -1)
			queries++
			if queries == 2 {
				create(m, "missed", 2)
			}
		}
	}
	for _, want := range []string{"CREATE accepted 1", "CREATE refused -1", "CREATE missed 2"} {
		if got := await.Receive(t, calls); got != want {
			t.Fatalf("got the call %q, want %q", got, want)
		}
	}
}

func TestPoliciesInStringsFormat(t *testing.T) {
	mediator, calls := rmrtest.Listen(t, rmr.Config{}), make(chan string, 10)
	routes := rmrtest.RouteFile(t, "rte|1|"+mediator.Addr())
	x := xapptest.NewRIC(t).Launch(limits(calls), xapptest.Env{"XAPP_MANAGER_URL": "none", "RMR_RTG_SVC": "-1", "RMR_SEED_RT": routes, "XAPP_ID": "me"})
	x.Await("/readyz", 503, "A1 policies", "no route")
	rmrtest.WriteRoutes(t, routes, "rte|20012|"+mediator.Addr())
	x.AwaitReady()
	query := mediator.Next()
	if q, err := a1.ParsePolicyQuery(query.Payload); err != nil || q.TypeID != 7 {
		t.Fatalf("the query was %q", query.Payload)
	}
	for _, payload := range []string{
		`not JSON`,
		`{"operation": "CREATE", "policy_type_id": 8, "policy_instance_id": "another xApp's", "payload": {}}`,
		`{"operation": "CREATE", "policy_type_id": "7", "policy_instance_id": "p", "payload": "{\"limit\":5}"}` + "\x00",
	} {
		mediator.MustReply(query, rmr.TypeA1PolicyRequest, payload)
	}
	const want = `{"policy_type_id":7,"policy_instance_id":"p","handler_id":"me","status":"OK"}`
	if call, answer := await.Receive(t, calls), mediator.Next(); call != "CREATE p 5" || string(answer.Payload) != want {
		t.Errorf("got the call %q and the answer %s", call, answer.Payload)
	}
	x.AwaitDropped("xapp", "bad_message", 1)
	x.AwaitDropped("xapp", "no_handler", 1)
	if n := len(x.Registrations()); n > 0 {
		t.Errorf("%d registrations, with the manager turned off", n)
	}
}

func TestReplayDecidesReadinessAndRemovesStalePolicies(t *testing.T) {
	t.Parallel()
	mediator, calls := rmrtest.Listen(t, rmr.Config{}), make(chan string, 10)
	routes := rmrtest.RouteFile(t, "rte|20012|"+mediator.Addr())
	descriptor := newFile(t, `{"name": "probe", "version": "1"}`)
	x := xapptest.NewRIC(t).Launch(limits(calls), xapptest.Env{"RMR_RTG_SVC": "-1", "RMR_SEED_RT": routes, "CONFIG_FILE": descriptor})
	nextQuery := func() *rmr.Message {
		for {
			if m := mediator.Next(); m.Type == rmr.TypeA1PolicyQuery {
				return m
			}
		}
	}
	mark := func(query *rmr.Message, stage a1.ReplayStage) {
		mediator.MustReply(query, rmr.TypeA1PolicyRequest, fmt.Sprintf(`{"policy_type_id": 7, "replay": %q}`, stage))
	}
	create := func(query *rmr.Message, id string) {
		mediator.MustReply(query, rmr.TypeA1PolicyRequest, fmt.Sprintf(`{"operation": "CREATE", "policy_type_id": 7, "policy_instance_id": %q, "payload": {}}`, id))
	}

	query := nextQuery()
	mark(query, a1.ReplayAccepted)
	create(query, "kept")
	query = nextQuery() // since the answer has broken off
	x.Get("/readyz").Want(503, "A1 policies")
	create(query, "stale")
	mark(query, a1.ReplayComplete)
	x.AwaitReady()

	rewrite(t, descriptor, `{"name": "probe", "version": "2"}`) // it registers and asks again
	query = nextQuery()
	create(query, "kept")
	mark(query, a1.ReplayComplete)
	for _, want := range []string{"CREATE kept 0", "CREATE stale 0", "DELETE stale 0"} {
		if got := await.Receive(t, calls); got != want {
			t.Fatalf("got the call %q, want %q", got, want)
		}
	}
}

func TestBrokenReplayIsRepeatedDuringSteadyWrites(t *testing.T) {
	t.Parallel()
	mediator := rmrtest.Listen(t, rmr.Config{})
	spec := specOf(func(app *xapp.App) {
		xapp.HandlePolicies(app, 7, func(context.Context, xapp.Policy[struct{}]) error { return nil })
	})
	routes := rmrtest.RouteFile(t, "rte|20012|"+mediator.Addr())
	x := xapptest.NewRIC(t).Launch(spec, xapptest.Env{"RMR_RTG_SVC": "-1", "RMR_SEED_RT": routes})
	query := mediator.Next()
	mediator.MustReply(query, rmr.TypeA1PolicyRequest, `{"policy_type_id": 7, "replay": "accepted"}`)

	// The mediator has restarted, and knows nothing of the query.
	write := rmr.NewMessage(rmr.TypeA1PolicyRequest, []byte(`{"operation": "UPDATE", "policy_type_id": 7, "policy_instance_id": "p", "payload": {}}`))
	writes := time.NewTicker(10 * time.Millisecond)
	defer writes.Stop()
	deadline := time.Now().Add(await.Timeout)
	for now := range writes.C {
		mediator.SendTo(query.Src, write)
		if mediator.Next().Type == rmr.TypeA1PolicyQuery {
			break
		}
		if now.After(deadline) {
			t.Fatal("the query was not repeated")
		}
	}
	mediator.MustReply(query, rmr.TypeA1PolicyRequest, `{"policy_type_id": 7, "replay": "complete"}`)
	x.AwaitReady()
}

func TestQueryLostWithItsConnectionDoesNotMakeReady(t *testing.T) {
	t.Parallel()
	crashing := rmrtest.Listen(t, rmr.Config{})
	routes := rmrtest.RouteFile(t, "rte|20012|"+crashing.Addr())
	x := xapptest.NewRIC(t).Launch(limits(make(chan string, 10)), xapptest.Env{"RMR_RTG_SVC": "-1", "RMR_SEED_RT": routes})
	crashing.Next()
	crashing.Close()

	restarted := rmrtest.Listen(t, rmr.Config{Addr: crashing.Addr()})
	query := restarted.Next()
	x.Get("/readyz").Want(503, "A1 policies")
	restarted.MustReply(query, rmr.TypeA1PolicyRequest, `{"policy_type_id": 7, "replay": "complete"}`)
	x.AwaitReady()
}
