package sdl_test

import (
	"context"
	"errors"
	"flag"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"go.uber.org/goleak"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/sdl"
	"github.com/ricstack/ricstack/pkg/settings"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // -rapid.seed on the command line still wins
	sdl.QuietRedis()
	// go-redis notices only after a pause that a client whose server is down has been closed.
	goleak.VerifyTestMain(m, goleak.IgnoreAnyFunction("github.com/redis/go-redis/v9/internal/pool.(*ConnPool).tryDial"))
}

func open(t testing.TB, env map[string]string) *sdl.Client {
	t.Helper()
	var s sdl.Settings
	must(t, settings.FromEnv(func(name string) string { return env[name] }, &s))
	client, err := sdl.Open(s, "")
	must(t, err)
	t.Cleanup(func() { client.Close() })
	return client
}

// A fixture is an empty namespace, as each of two clients sees it.
type fixture struct {
	*testing.T
	ctx       context.Context
	client    *sdl.Client
	ns, other sdl.Namespace
}

// TestBackends holds each kind of store to the same cases.
func TestBackends(t *testing.T) {
	t.Parallel()
	for name, start := range map[string]func(*testing.T) map[string]string{
		"memory":   func(*testing.T) map[string]string { return nil },
		"file":     func(t *testing.T) map[string]string { return map[string]string{"SDL_DIR": t.TempDir()} },
		"redis":    func(t *testing.T) map[string]string { return realtest.Redis(t).Env() },
		"sentinel": func(t *testing.T) map[string]string { return realtest.RedisWithSentinel(t).Env() },
		"sharded": func(t *testing.T) map[string]string {
			return realtest.RedisShardsEnv(realtest.Redis(t), realtest.Redis(t), realtest.Redis(t))
		},
	} {
		t.Run(name, func(t *testing.T) {
			env := start(t)
			for name, test := range cases {
				t.Run(name, func(t *testing.T) {
					first := sdl.InMemory()
					defer first.Close()
					second := first
					if env != nil {
						first, second = open(t, env), open(t, env)
					}
					test(fixture{t, t.Context(), first, first.Namespace(name), second.Namespace(name)})
				})
			}
		})
	}
}

var cases = map[string]func(fixture){
	"values":                    testValues,
	"conditional writes":        testConditionalWrites,
	"batch conditions":          testBatchConditions,
	"counting concurrently":     testCountingConcurrently,
	"groups":                    testGroups,
	"listing":                   testListing,
	"namespaces are literal":    testNamespacesAreLiteral,
	"large batch":               testLargeBatch,
	"ended context and client":  testEndedContextAndClient,
	"locks":                     testLocks,
	"a lock runs out":           testLockRunsOut,
	"a lock excludes":           testLockExcludes,
	"publish variants":          testPublishVariants,
	"bad events":                testBadEvents,
	"a slow handler":            testSlowHandler,
	"subscribing in a handler":  testSubscribingInHandler,
	"only later events are had": testOnlyLaterEvents,
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func fails(t testing.TB, want, err error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Errorf("got the error %v, want %v", err, want)
	}
}

func errorOf[T any](_ T, err error) error { return err }

// want returns a function that checks a call's two results.
func want[T any](t testing.TB, wanted T) func(T, error) {
	return func(got T, err error) {
		t.Helper()
		if diff := cmp.Diff(wanted, got, cmpopts.EquateEmpty()); err != nil || diff != "" {
			t.Errorf("error %v; (-want +got):\n%s", err, diff)
		}
	}
}

// An inbox holds what a subscription got, each call as "channel: event, event".
type inbox struct {
	*sdl.Subscription
	t     testing.TB
	calls chan string
}

func listen(t testing.TB, ns sdl.Namespace, channels ...string) inbox {
	t.Helper()
	calls := make(chan string, 1000)
	sub, err := ns.Subscribe(t.Context(), func(channel string, events ...string) {
		calls <- channel + ": " + strings.Join(events, ", ")
	}, channels...)
	must(t, err)
	return inbox{sub, t, calls}
}

func (in inbox) expect(calls ...string) {
	in.t.Helper()
	for _, want := range calls {
		if got := await.Receive(in.t, in.calls); got != want {
			in.t.Fatalf("the handler got %q, want %q", got, want)
		}
	}
}
