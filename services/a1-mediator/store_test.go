package main

import (
	"regexp"
	"slices"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/sdl"
)

// sdlOf opens the mediator's namespace as another program would.
func sdlOf(f *fixture) sdl.Namespace {
	client, err := sdl.Open(sdl.Settings{Host: f.env["DBAAS_SERVICE_HOST"], Port: f.env["DBAAS_SERVICE_PORT"]}, f.env["DATA_DIR"])
	if err != nil {
		f.t.Fatal(err)
	}
	f.t.Cleanup(func() { client.Close() })
	return client.Namespace("A1m_ns")
}

func write(t *testing.T, ns sdl.Namespace, values map[string]string) {
	t.Helper()
	var b sdl.Batch
	for key, value := range values {
		b.Set(key, []byte(value))
		if value == "" {
			b.Remove(key)
		}
	}
	if err := ns.Apply(t.Context(), &b); err != nil {
		t.Fatal(err)
	}
}

func TestStoreWritesGoLayout(t *testing.T) {
	x, sink := newXApp(t), daemontest.NewSink(t)
	f := start(t, daemontest.Env{"INSTANCE_DELETE_NO_RESP_TTL": "0"}, route(x.Addr()))
	ns := sdlOf(f)
	want := func(patterns map[string]string) {
		t.Helper()
		for key, pattern := range patterns {
			if values, err := ns.Get(t.Context(), key); !regexp.MustCompile("^" + pattern + "$").Match(values[key]) {
				t.Errorf("%s holds %q (%v), want %s", key, values[key], err, pattern)
			}
		}
	}
	const stamp = `"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d"`

	f.Put(policyPath("p.1")+"?notificationDestination="+sink.URL, threshold(5)).Want(202)
	f.report(x, "p.1", "h", "OK")
	want(map[string]string{
		"a1.policy_type.20008":                         regexp.QuoteMeta(thresholdType),
		"a1.policy_instance.20008.p.1":                 `\{"threshold":5\}`,
		"a1.policy_inst_metadata.20008.p.1":            `\[\{"created_at":` + stamp + `,"has_been_deleted":"False"\}\]`,
		"a1.policy_handler.20008.p.1":                  "OK",
		"a1.policy_notification_destination.20008.p.1": sink.URL,
	})
	f.Delete(policyPath("p.1")).Want(202)
	want(map[string]string{
		"a1.policy_instance.20008.p.1":      "",
		"a1.policy_inst_metadata.20008.p.1": `\{"created_at":` + stamp + `,"deleted_at":` + stamp + `,"has_been_deleted":"True"\}`,
	})
	f.Delete(typePath).Want(204)
	await.True(t, "every key to be gone", func() bool {
		keys, err := ns.Keys(t.Context(), "")
		return err == nil && len(keys) == 0
	})
}

func TestStoreTakesOverGoLayout(t *testing.T) {
	f, x := prepare(t, nil), newXApp(t)
	ns := sdlOf(f)
	write(t, ns, map[string]string{
		"a1.policy_type.20008":               thresholdType,
		"a1.policy_instance.20008.a.b":       threshold(5),
		"a1.policy_inst_metadata.20008.a.b":  `[{"created_at":"2026-01-02 03:04:05","has_been_deleted":"False"}]`,
		"a1.policy_handler.20008.a.b":        "OK",
		"a1.policy_instance.20008.bare":      threshold(6),
		"a1.policy_inst_metadata.20008.gone": `{"created_at":"2026-01-02 03:04:05","deleted_at":"2026-01-02 03:04:06","has_been_deleted":"True"}`,
		"a1.policy_handler.20008.gone":       "OK",
		"a1.policy_type.7":                   `{"name":"","description":"","policy_type_id":7,"create_schema":{"type":"thing"}}`,
	})
	f.Instance = daemontest.Start(t, service, f.env)
	f.Get("/a1-p/policytypes").WantText(200, "[7,20008]")
	f.Get(typePath+"/policies").WantText(200, `["a.b","bare"]`)
	f.Get(policyPath("a.b")+"/status").WantJSON(200, `{"instance_status":"IN EFFECT","has_been_deleted":false,"created_at":"2026-01-02T03:04:05Z"}`)
	f.Get(policyPath("gone") + "/status").Want(404)
	f.Put("/a1-p/policytypes/7/policies/p", "{}").Want(400, "unusable schema")
	f.report(x, "a.b", "h", "ERROR")
	f.Get(policyPath("a.b")+"/status").Want(200, "NOT IN EFFECT", "2026-01-02T03:04:05Z")
	await.True(t, "the original's leftovers to be removed", func() bool {
		keys, err := ns.Keys(t.Context(), "a1.policy_handler.")
		return err == nil && slices.Equal(keys, []string{"a1.policy_handler.20008.a.b"})
	})

	// Back to the original for a while, which knows nothing of our extra keys.
	f.Stop()
	write(t, ns, map[string]string{"a1.policy_instance.20008.bare": "", "a1.policy_instance.20008.new": "{}", "a1.policy_handler.20008.a.b": "OK", "a1.policy_type.7": ""})
	f.restart()
	f.Get("/a1-p/policytypes").WantText(200, "[20008]")
	f.Get(typePath+"/policies").WantText(200, `["a.b","new"]`)
	f.Get(policyPath("a.b")+"/status").Want(200, `"IN EFFECT"`)
}

func TestStoreRefusesPythonLayout(t *testing.T) {
	f := prepare(t, nil)
	write(t, sdlOf(f), map[string]string{"a1.policy_type.1": "\x81\xa4name\xa1n"})
	daemontest.Launch(t, service, f.env).Await("/readyz", 503, "MessagePack")
}

func TestRedisOutage(t *testing.T) {
	redis, x := realtest.Redis(t), newXApp(t)
	redis.Stop()
	f := prepare(t, redis.Env(), route(x.Addr()))
	f.Instance = daemontest.Launch(t, service, f.env)
	f.Await("/readyz", 503, "SDL", "connection refused")
	redis.Start()
	f.AwaitReady()
	f.Put(typePath, thresholdType).Want(201)
	f.put("p", 1)
	request := x.wantPolicy("CREATE", "p", threshold(1))

	redis.Stop()
	f.Get("/a1-p/healthcheck").Want(500)
	f.Put(policyPath("q"), threshold(2)).Want(503)
	f.Get(typePath + "/policies").Want(503)
	x.MustReply(request, 20011, `{"policy_type_id":20008,"policy_instance_id":"p","handler_id":"h","status":"OK"}`)
	redis.Start()
	f.Await(policyPath("p")+"/status", 200, `"IN EFFECT"`)
	f.Await(typePath+"/policies", 200, `["p"]`)
}
