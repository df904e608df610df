package sdl_test

import (
	"context"
	"fmt"
	"strconv"
	"sync"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/sdl"
)

func TestRedisOutage(t *testing.T) {
	t.Parallel()
	server, ctx := realtest.Redis(t), t.Context()
	ns := open(t, server.Env()).Namespace("A1m_ns")
	must(t, ns.Apply(ctx, new(sdl.Batch).Set("key", one).AddMember("group", "member")))
	want(t, []string{"1", "member"})([]string{server.CLI("GET", "{A1m_ns},key"), server.CLI("SMEMBERS", "{A1m_ns},group")}, nil)
	in := listen(t, ns, "c")

	// A restart between two calls costs neither a call nor the script.
	server.Stop()
	server.Start()
	want(t, true)(ns.SetIf(ctx, "key", one, two))
	await.Receive(t, in.Gaps())
	server.CLI("PUBLISH", "{A1m_ns},c", "a___b")
	in.expect("c: a, b")

	server.Stop()
	everyCallFails(t, ns)
}

func TestRedisPassword(t *testing.T) {
	t.Parallel()
	server := realtest.Redis(t)
	server.CLI("CONFIG", "SET", "requirepass", "open sesame")
	env := server.Env()
	for _, wrong := range []string{"", "open barley"} {
		env["DBAAS_PASSWORD"] = wrong
		everyCallFails(t, open(t, env).Namespace("ns"))
	}
	env["DBAAS_PASSWORD"] = "open sesame"
	ns := open(t, env).Namespace("ns")
	in := listen(t, ns, "c")
	must(t, ns.Publishing("c", "written").Set(t.Context(), "key", one))
	in.expect("c: written")
}

func everyCallFails(t *testing.T, ns sdl.Namespace) {
	ctx := t.Context()
	var wg sync.WaitGroup
	for range 16 {
		wg.Go(func() {
			fails(t, sdl.ErrUnavailable, ns.Set(ctx, "key", one))
			fails(t, sdl.ErrUnavailable, errorOf(ns.Get(ctx, "key")))
		})
	}
	wg.Wait()
	fails(t, sdl.ErrUnavailable, errorOf(ns.Subscribe(ctx, func(string, ...string) {}, "c")))
}

func TestDeadlinesWhileRedisHangs(t *testing.T) {
	t.Parallel()
	server := realtest.Redis(t)
	ns := open(t, server.Env()).Namespace("ns")
	server.CLI("CLIENT", "PAUSE", "60000", "WRITE")
	var wg sync.WaitGroup
	for range 8 {
		wg.Go(func() {
			ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
			defer cancel()
			fails(t, sdl.ErrUnavailable, ns.Set(ctx, "k", one))
		})
	}
	wg.Wait()
	server.CLI("CLIENT", "UNPAUSE")
	must(t, ns.Set(t.Context(), "j", two))
	want(t, map[string][]byte{"j": two})(ns.Get(t.Context(), "j"))
}

func TestSentinelFailover(t *testing.T) {
	t.Parallel()
	servers, ctx := realtest.RedisWithSentinel(t), t.Context()
	misnamed := servers.Env()
	misnamed["DBAAS_MASTER_NAME"] = "another"
	everyCallFails(t, open(t, misnamed).Namespace("ns"))

	ns := open(t, servers.Env()).Namespace("ns")
	in := listen(t, ns, "c")
	lock, err := ns.TryLock(ctx, "l", time.Hour)
	must(t, err)
	must(t, ns.Set(ctx, "k", one))
	await.Equal(t, "1", func() string { return servers.Replica.CLI("GET", "{ns},k") })

	servers.Master.Stop()
	await.NoError(t, func() error { return ns.Set(ctx, "probe", one) })
	await.Receive(t, in.Gaps())
	want(t, true)(ns.Publishing("c", "after").SetIf(ctx, "k", one, two))
	in.expect("c: after")
	want(t, "2")(servers.Replica.CLI("GET", "{ns},k"), nil)
	must(t, lock.Release(ctx))
}

func TestNamespacesGoToTheOriginalsShards(t *testing.T) {
	t.Parallel()
	shards := []realtest.RedisServer{realtest.Redis(t), realtest.Redis(t), realtest.Redis(t)}
	client := open(t, realtest.RedisShardsEnv(shards...))
	for name, checksum := range map[string]uint32{"e2Manager": 2682275614, "A1m_ns": 1968818592, "xapp": 3118530226} {
		must(t, client.Namespace(name).Set(t.Context(), "k", one))
		for i, shard := range shards {
			if has := shard.CLI("EXISTS", "{"+name+"},k") == "1"; has != (uint32(i) == checksum%3) {
				t.Errorf("shard %d has %s: %v", i, name, has)
			}
		}
	}
	shards[1].Stop()
	fails(t, sdl.ErrUnavailable, client.Ping(t.Context()))
	must(t, client.Namespace("A1m_ns").Set(t.Context(), "k", two))
}

// Redis is the judge of the rules that the other stores carry out in Go.
func TestMemoryAgreesWithRedis(t *testing.T) {
	t.Parallel()
	redis, ctx, round := open(t, realtest.Redis(t, "--appendonly", "no").Env()), t.Context(), 0
	key, text := rapid.StringMatching(`[ab\-\]]{0,2}`), rapid.SampledFrom([]string{"", "x"})
	rapid.Check(t, func(t *rapid.T) {
		round++
		memory := sdl.InMemory()
		defer memory.Close()
		ours, theirs := memory.Namespace("ns"), redis.Namespace(strconv.Itoa(round))
		for range 20 {
			var b sdl.Batch
			for range rapid.IntRange(1, 4).Draw(t, "steps") {
				k, v := key.Draw(t, "key"), text.Draw(t, "text")
				[]func(){
					func() { b.Set(k, []byte(v)) }, func() { b.Remove(k) }, func() { b.AddMember(k, v) },
					func() { b.RemoveMember(k, v) }, func() { b.If(k, []byte(v)) }, func() { b.IfAbsent(k) },
				}[rapid.IntRange(0, 5).Draw(t, "op")]()
			}
			pattern := rapid.StringMatching(`[ab*?\[\]^\\\-]{0,6}`).Draw(t, "pattern")
			outcome := func(ns sdl.Namespace) string {
				return fmt.Sprint(ns.Apply(ctx, &b)) + fmt.Sprint(ns.Find(ctx, "*")) + fmt.Sprint(ns.Keys(ctx, "")) + fmt.Sprint(ns.Match(ctx, pattern))
			}
			if got, want := outcome(ours), outcome(theirs); got != want {
				t.Fatalf("memory: %s\nRedis:  %s", got, want)
			}
		}
	})
}
