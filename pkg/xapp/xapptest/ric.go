package xapptest

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/pkg/xapp/alarm"
	"github.com/ricstack/ricstack/pkg/xapp/descriptor"
	"github.com/ricstack/ricstack/pkg/xapp/subscription"
)

const (
	endpointsFile = "xapp_endpoints.json"
	// queueLength is how many messages, or alarms, a test can leave unread before the RIC stops reading.
	queueLength = 4096
	// typeBarrier is returned to its sender. RMR keeps the types below 100 for itself.
	typeBarrier rmr.Type = 99
)

// A RIC is everything around an xApp. Its methods fail the test if what they wait for does not come.
type RIC struct {
	// Gateway is the API gateway, to which a test adds the routes that its xApp calls.
	Gateway *http.ServeMux

	t        testing.TB
	dir, url string
	node     *rmrtest.Node
	client   *httpcall.Client
	ctx      context.Context
	workers  sync.WaitGroup
	messages chan *rmr.Message
	alarms   chan alarm.Message

	mu         sync.Mutex
	registered map[descriptor.Deregistration]member
	controls   map[string]string // where each process takes its routes
	mediator
	subscriptions
}

type member struct {
	descriptor.Registration
	sends    []rmr.Type
	policies []int32
}

// NewRIC starts a RIC that lasts as long as the test. Use it in place of [Start] to put policies
// before the xApp starts, or to start the xApp twice.
func NewRIC(t testing.TB) *RIC {
	t.Helper()
	r := &RIC{
		Gateway: http.NewServeMux(), t: t, dir: t.TempDir(), node: rmrtest.Listen(t, rmr.Config{}), client: httpcall.New(await.Timeout),
		messages: make(chan *rmr.Message, queueLength), alarms: make(chan alarm.Message, queueLength),
		registered: map[descriptor.Deregistration]member{}, controls: map[string]string{},
		mediator: newMediator(), subscriptions: subscriptions{held: map[string]Subscription{}, refusals: map[string]string{}},
	}
	var cancel context.CancelFunc
	r.ctx, cancel = context.WithCancel(context.Background())
	routes := http.NewServeMux()
	routes.Handle("/", r.Gateway)
	routes.Handle("POST "+descriptor.RegisterPath, answer(http.StatusCreated, r.register))
	routes.Handle("POST "+descriptor.DeregisterPath, answer(http.StatusNoContent, r.deregister))
	routes.Handle("GET "+descriptor.XAppsPath, answer(http.StatusOK, r.listXApps))
	routes.Handle("POST "+subscription.Path, answer(http.StatusCreated, r.subscribe))
	routes.Handle("DELETE "+subscription.Path+"/{id}", answer(http.StatusNoContent, r.unsubscribe))
	routes.Handle("GET "+subscription.Path, answer(http.StatusOK, r.listSubscriptions))
	routes.Handle("POST "+alarm.Path, answer(http.StatusOK, r.takeAlarm))
	server := httptest.NewServer(routes)
	r.url = server.URL
	t.Cleanup(func() {
		cancel()
		server.Close()
		r.workers.Wait()
		r.client.Close()
	})
	r.workers.Go(r.receive)

	// Brokers that the test has not named are at this server, which fails, rather than at the
	// developer's own stack.
	addr := server.Listener.Addr()
	endpoints := fmt.Appendf(nil, `{"API_URL": %q, "NATS_URL": "nats://%s", "KAFKA_URL": "kafka://%s"}`, r.url, addr, addr)
	r.must(os.WriteFile(filepath.Join(r.dir, endpointsFile), endpoints, 0o600))
	return r
}

func (r *RIC) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *RIC) receive() {
	var m rmr.Message
	for r.node.Receive(r.ctx, &m) == nil && r.ctx.Err() == nil {
		var err error
		switch m.Type {
		case rmr.TypeRouteTableRequest:
			err = r.answerTableRequest(&m)
		case rmr.TypeRouteTableState:
		case typeBarrier:
			err = r.node.Reply(r.ctx, &m, typeBarrier, nil)
		case rmr.TypeA1PolicyQuery:
			err = r.answerPolicyQuery(&m)
		case rmr.TypeA1PolicyResponse:
			err = r.takePolicyResponse(&m)
		default:
			select {
			case r.messages <- m.Clone():
			case <-r.ctx.Done():
			}
		}
		if err != nil {
			r.t.Errorf("the xApp sent a bad message of type %v: %v", m.Type, err)
		}
	}
}

func (r *RIC) answerTableRequest(m *rmr.Message) error {
	request, err := rmr.ParseTableRequest(m)
	if err == nil {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.controls[request.Process] = request.Control
		r.pushTables()
	}
	return err
}

// pushTables routes to the RIC what each xApp has said that it sends. The caller holds r.mu.
func (r *RIC) pushTables() {
	for _, x := range r.registered {
		table := &rmr.Table{Routes: map[rmr.Key]rmr.Route{}}
		for _, t := range x.sends {
			table.Routes[rmr.Key{Type: t, SubID: rmr.NoSubID}] = rmr.Route{Groups: [][]string{{r.node.Addr()}}}
		}
		if control := r.controls[x.RMREndpoint]; control != "" {
			_ = r.node.PushTable(r.ctx, control, "test", table) // the xApp may be stopping
		}
	}
}

func (r *RIC) register(_ *http.Request, body []byte) (any, error) {
	var x member
	if err := jsondoc.Decode(body, &x.Registration); err != nil {
		return nil, err
	}
	if err := x.Validate(); err != nil {
		return nil, err
	}
	d, err := descriptor.Parse([]byte(x.Config))
	if err != nil {
		return nil, err
	}
	if _, x.sends, err = d.Types(); err != nil {
		return nil, err
	}
	x.policies = d.Policies
	r.mu.Lock()
	defer r.mu.Unlock()
	r.registered[descriptor.Deregistration{AppName: x.AppName, AppInstanceName: x.AppInstanceName}] = x
	r.pushTables()
	return nil, nil
}

func (r *RIC) deregister(_ *http.Request, body []byte) (any, error) {
	var names descriptor.Deregistration
	if err := jsondoc.Decode(body, &names); err != nil {
		return nil, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if _, known := r.registered[names]; !known {
		return nil, fmt.Errorf("%+v is not registered", names)
	}
	delete(r.registered, names)
	return nil, nil
}

func (r *RIC) listXApps(*http.Request, []byte) (any, error) {
	list := []descriptor.XApp{}
	for _, x := range r.Registrations() {
		list = append(list, descriptor.XApp{Name: x.AppInstanceName, Status: "deployed", Instances: []descriptor.Instance{{Name: x.AppName, Status: "running"}}})
	}
	return list, nil
}

// Registrations returns what the xApp manager now holds.
func (r *RIC) Registrations() (list []descriptor.Registration) {
	for _, x := range r.members(func(member) bool { return true }) {
		list = append(list, x.Registration)
	}
	return list
}

func (r *RIC) members(wanted func(member) bool) []member {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.DeleteFunc(slices.Collect(maps.Values(r.registered)), func(x member) bool { return !wanted(x) })
}

// Send gives a message to each registered xApp, of which there must be one.
func (r *RIC) Send(m *rmr.Message) {
	r.t.Helper()
	xapps := r.Registrations()
	if len(xapps) == 0 {
		r.t.Fatal("no xApp is registered")
	}
	for _, x := range xapps {
		r.node.SendTo(x.RMREndpoint, m)
	}
}

// Next waits for the next message that an xApp has sent or returned, apart from those about policies.
func (r *RIC) Next() *rmr.Message {
	r.t.Helper()
	return await.Receive(r.t, r.messages)
}

// Reply answers a message that Next has returned.
func (r *RIC) Reply(request *rmr.Message, t rmr.Type, payload []byte) {
	r.t.Helper()
	r.node.MustReply(request, t, string(payload))
}

// NextAlarm waits for the next alarm that is raised or cleared.
func (r *RIC) NextAlarm() alarm.Message {
	r.t.Helper()
	return await.Receive(r.t, r.alarms)
}

func (r *RIC) takeAlarm(_ *http.Request, body []byte) (any, error) {
	m, err := alarm.Parse(alarm.Type, body)
	if err == nil {
		select {
		case r.alarms <- m:
		case <-r.ctx.Done():
		}
	}
	return nil, err
}
