package faults

import (
	"bytes"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/rmr/rmrtest"
	"github.com/ricstack/ricstack/test/harness"
)

// These are single cases of what the random faults meet only now and then.

func redisBehindProxy(t *testing.T) *proxy {
	return newProxy(t, child.Loopback(realtest.Redis(t).Port))
}

// loseAnswerTo lets the next request with the text through, and breaks the connection before its answer.
func (p *proxy) loseAnswerTo(text string) {
	p.muteAt.Store(new(func(request []byte) bool {
		return bytes.Contains(request, []byte(text)) && p.muteAt.Swap(nil) != nil
	}))
}

func startMediator(t *testing.T) (mediator *harness.Daemon, redis *proxy, xapp *rmrtest.Node) {
	redis, xapp = redisBehindProxy(t), rmrtest.Listen(t, rmr.Config{})
	settings := redisAt(redis.addr)
	settings["RMR_SEED_RT"] = rmrtest.RouteFile(t, "mse|20010|20008|"+xapp.Addr())
	mediator = harness.StartDaemon(t, "a1-mediator", settings)
	mediator.Put(typePath, thresholdType(t)).Want(201)
	return mediator, redis, xapp
}

func wantMessage(t *testing.T, xapp *rmrtest.Node, part string) {
	t.Helper()
	if got := string(xapp.Next().Payload); !strings.Contains(got, part) {
		t.Fatalf("the xApp got %s, want %s", got, part)
	}
}

func TestMediatorSendsWriteStoredDespiteError(t *testing.T) {
	t.Parallel()
	mediator, redis, xapp := startMediator(t)
	path := fmt.Sprintf(policyPath, 1)
	redis.loseAnswerTo(`"threshold":4711`)
	mediator.Put(path, `{"threshold":4711}`).Want(503)
	mediator.Await(path, 200, "4711")
	wantMessage(t, xapp, "4711")

	redis.loseAnswerTo("DELETE")
	mediator.Delete(path).Want(503)
	mediator.Await(path, 404)
	wantMessage(t, xapp, "DELETE")
}

func TestMediatorAnswersQueryAfterStoreOutage(t *testing.T) {
	t.Parallel()
	mediator, redis, xapp := startMediator(t)
	mediator.Put(fmt.Sprintf(policyPath, 1), `{"threshold":4711}`).Want(202)
	wantMessage(t, xapp, "4711")

	redis.loseAnswerTo("ricstack.policies.20008")
	xapp.SendTo(mediator.RMR, rmr.NewMessage(rmr.TypeA1PolicyQuery, []byte(`{"policy_type_id": 20008}`)))
	wantMessage(t, xapp, "4711")
	if redis.muteAt.Load() != nil {
		t.Error("the store did not fail")
	}
}

func TestManagerForgetsFailedWritesAtRestart(t *testing.T) {
	t.Parallel()
	redis := redisBehindProxy(t)
	manager := harness.StartDaemon(t, "xapp-manager", redisAt(redis.addr))
	const path = "/ric/v1/handles/e2t"
	kept, deleted := fmt.Sprintf(`{"E2TAddress": %q, "ranNamelist": ["kept"]}`, freeAddr(t)), fmt.Sprintf(`{"E2TAddress": %q, "ranNamelist": ["deleted"]}`, freeAddr(t))
	manager.Post(path, kept).Want(201)

	redis.loseAnswerTo("termination:")
	manager.Do(http.MethodDelete, path, kept).Want(503)
	redis.loseAnswerTo("deleted")
	manager.Post(path, deleted).Want(503)
	manager.Do(http.MethodDelete, path, deleted).Want(201)
	before := manager.Get("/ric/v1/routes").Want(200, "kept")
	manager.Kill()
	manager.Start()
	manager.Get("/ric/v1/routes").WantJSON(200, before.Body)
}

func TestRouteTableDropsNodeThatLeftUnseen(t *testing.T) {
	t.Parallel()
	manager := harness.StartDaemon(t, "xapp-manager", realtest.SDLEnv(t))
	process := rmrtest.Listen(t, rmr.Config{Addr: freeAddr(t), ControlAddr: freeAddr(t), Manager: manager.RMR})
	awaitOwners := func(want map[string]string) {
		t.Helper()
		await.Equal(t, want, func() map[string]string { return process.Table().Owners })
	}
	const path = "/ric/v1/handles/e2t"
	termination := freeAddr(t)
	body := `{"E2TAddress": "` + termination + `", "ranNamelist": [%s]}`
	manager.Post(path, fmt.Sprintf(body, `"a", "b"`)).Want(201)
	awaitOwners(map[string]string{"a": termination, "b": termination})
	manager.Post(path, fmt.Sprintf(body, `"b"`)).Want(201)
	awaitOwners(map[string]string{"b": termination})
	manager.Post(path, fmt.Sprintf(body, `"a"`)).Want(201)
	awaitOwners(map[string]string{"a": termination})

	// The same process again, which is away while the node leaves and the manager restarts.
	known, config := process.Table(), rmr.Config{Addr: process.Addr(), ControlAddr: process.ControlAddr()}
	process.Close()
	manager.Do(http.MethodDelete, path, fmt.Sprintf(body, "")).Want(201)
	manager.Kill()
	process = rmrtest.Listen(t, config)
	process.SetTable(known)
	manager.Start()
	awaitOwners(map[string]string{})
}

// A brokerCase is the embedded broker, and a router through which it is used.
type brokerCase struct {
	broker *process
	router *harness.Daemon
}

func startBrokerCase(t *testing.T) brokerCase {
	if realtest.Enabled() {
		t.Skip("runs on the embedded broker: make test")
	}
	t.Parallel()
	addr, broker := freeAddr(t), &process{disk: newDisk(t)}
	broker.Daemon = harness.StartDaemon(t, "ricstack infra --nats= --kafka "+addr, env{"DATA_DIR": broker.disk.dir})
	return brokerCase{broker, harness.StartDaemon(t, "message-router", env{"KAFKA_BROKERS": addr, "KAFKA_TIMEOUT": "3s"})}
}

func (c brokerCase) crash() {
	c.broker.Kill()
	c.broker.Start()
	c.router.Kill()
	c.router.Start()
}

func TestEmbeddedBrokerRefusesTopicOnFullDisk(t *testing.T) {
	c := startBrokerCase(t)
	free := c.broker.disk.fill(c.broker.PID())
	c.router.Post("/topics/create", `{"topicName": "new"}`).Want(503)
	await.True(t, "the broker to end", c.broker.hasEnded)
	free()
	c.broker.Start()
	await.NoError(t, func() error { return refusal(c.router.Post("/events/new", `{"n": 1}`)) })
	c.crash()
	c.router.Get("/topics/new").Want(200)
}

func TestEmbeddedBrokerKeepsOffsetsAfterTornWrite(t *testing.T) {
	c := startBrokerCase(t)
	c.router.Post("/events/topic", `{"n": 1}`).Want(200)
	c.router.Await("/events/topic/early/1?timeout=0", 200)
	c.broker.Kill()
	log, err := os.OpenFile(filepath.Join(c.broker.disk.dir, "kafka", "groups.log"), os.O_APPEND|os.O_WRONLY, 0)
	if err == nil {
		_, err = log.WriteString("\x80\x00\x00\x00 as much as a full disk took")
		log.Close()
	}
	if err != nil {
		t.Fatal(err)
	}
	c.crash()

	c.router.Await("/events/topic/late/1?timeout=0", 200)
	c.router.Post("/events/topic", `{"n": 2}`).Want(200)
	c.crash()
	for _, group := range []string{"early", "late"} {
		c.router.Get("/events/topic/"+group+"/1").WantJSON(200, `["{\"n\": 2}"]`)
	}
}
