package sdl_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/sdl"
	"github.com/ricstack/ricstack/pkg/settings"
)

func openWith(t *testing.T, env map[string]string, dir string) *sdl.Client {
	t.Helper()
	var s sdl.Settings
	if err := settings.FromEnv(func(name string) string { return env[name] }, &s); err != nil {
		t.Fatal(err)
	}
	client, err := sdl.Open(s, dir)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { client.Close() })
	return client
}

func open(t *testing.T) *sdl.Client { return openWith(t, realtest.SDLEnv(t), t.TempDir()) }

func apply(t *testing.T, ns sdl.Namespace, b *sdl.Batch) {
	t.Helper()
	if err := ns.Apply(t.Context(), b); err != nil {
		t.Fatal(err)
	}
}

// want returns a function that checks a call's two results.
func want[T any](t *testing.T, wanted T) func(T, error) {
	return func(got T, err error) {
		t.Helper()
		if diff := cmp.Diff(wanted, got, cmpopts.EquateEmpty()); err != nil || diff != "" {
			t.Errorf("error %v; (-want +got):\n%s", err, diff)
		}
	}
}

func TestValuesSurviveReopening(t *testing.T) {
	env, dir := realtest.SDLEnv(t), t.TempDir()
	first := openWith(t, env, dir)
	values := map[string][]byte{"a": []byte("2"), "": []byte("no name"), "empty": {}, "bin\x00\xff": {0, 0xff, 0}}
	b := new(sdl.Batch).Set("a", []byte("1")).Set("gone", []byte("x")).Remove("gone", "never there")
	for key, value := range values {
		b.Set(key, value)
	}
	apply(t, first.Namespace("ns"), b)
	first.Close()

	second := openWith(t, env, dir)
	want(t, values)(second.Namespace("ns").Get(t.Context(), "a", "", "empty", "bin\x00\xff", "gone"))
	want(t, map[string][]byte{})(second.Namespace("other").Get(t.Context(), "a"))
}

func TestGroups(t *testing.T) {
	ns, ctx := open(t).Namespace("ns"), t.Context()
	apply(t, ns, new(sdl.Batch).AddMember("g", "b").AddMember("g", "a").AddMember("g", "a").AddMember("g", "").AddMember("g", "c").RemoveMember("g", "c"))
	want(t, []string{"", "a", "b"})(ns.Members(ctx, "g"))
	want(t, 3)(ns.GroupSize(ctx, "g"))
	want(t, map[string][]byte{})(ns.Get(ctx, "g"))

	apply(t, ns, new(sdl.Batch).Set("g", []byte("now a value")))
	_, err := ns.Members(ctx, "g")
	if refused := ns.Apply(ctx, new(sdl.Batch).Set("first", nil).AddMember("g", "x")); !errors.Is(err, sdl.ErrNotAGroup) || !errors.Is(refused, sdl.ErrNotAGroup) {
		t.Errorf("group calls on a value gave %v and %v", err, refused)
	}
	want(t, []string{"g"})(ns.Keys(ctx, "")) // nothing of the refused batch was done

	apply(t, ns, new(sdl.Batch).Remove("g").AddMember("g", "x").RemoveMember("g", "x"))
	want(t, []string{})(ns.Keys(ctx, ""))
}

func TestKeysTakesNamesLiterally(t *testing.T) {
	client := open(t)
	for _, name := range []string{"a*", "ab"} {
		apply(t, client.Namespace(name), new(sdl.Batch).Set("k[1]\xff", nil).Set("k[1]\xff\xff", nil).Set("k1", nil).AddMember("k[1]"+name, "m"))
	}
	want(t, []string{"k[1]a*", "k[1]\xff", "k[1]\xff\xff"})(client.Namespace("a*").Keys(t.Context(), "k[1]"))
	want(t, []string{"k[1]\xff", "k[1]\xff\xff"})(client.Namespace("a*").Keys(t.Context(), "k[1]\xff"))
}

func TestLargeBatch(t *testing.T) {
	ns := open(t).Namespace("ns")
	var b sdl.Batch
	var keys []string
	for i := range 9000 { // more than Lua can unpack at once
		keys = append(keys, fmt.Sprintf("%04d", i))
		b.Set(keys[i], []byte(keys[i]))
	}
	apply(t, ns, &b)
	want(t, keys)(ns.Keys(t.Context(), ""))
	if values, err := ns.Get(t.Context(), keys...); err != nil || len(values) != len(keys) || string(values["8999"]) != "8999" {
		t.Errorf("got %d values, %v", len(values), err)
	}
}

func TestRedisLayoutAndOutage(t *testing.T) {
	server := realtest.Redis(t)
	ns := openWith(t, server.Env(), "").Namespace("A1m_ns")
	apply(t, ns, new(sdl.Batch).Set("key", []byte("value")).AddMember("group", "member"))
	if value, members := server.CLI("GET", "{A1m_ns},key"), server.CLI("SMEMBERS", "{A1m_ns},group"); value != "value" || members != "member" {
		t.Errorf("Redis holds %q and %q", value, members)
	}
	server.Stop()
	if _, err := ns.Get(t.Context(), "key"); !errors.Is(err, sdl.ErrUnavailable) {
		t.Errorf("with Redis down: %v", err)
	}
}
