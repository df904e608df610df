package sdl

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ricstack/ricstack/pkg/await"
)

func TestSettings(t *testing.T) {
	for name, c := range map[string]struct {
		settings Settings
		want     []shardAddr
		fault    string
	}{
		"nothing":     {Settings{Port: "6379"}, []shardAddr{}, ""},
		"standalone":  {Settings{Host: "db", MasterName: "unused"}, []shardAddr{{"db:6379", ""}}, ""},
		"IPv6":        {Settings{Shards: "::1,[::2]", Port: "1"}, []shardAddr{{"[::1]:1", ""}, {"[::2]:1", ""}}, ""},
		"short lists": {Settings{Host: "unused", Port: "unused", Shards: "a, b,c", SentinelPort: "1,2", MasterName: "m"}, []shardAddr{{"a:1", "m"}, {"b:2", "m"}, {"c:2", "m"}}, ""},
		"port as URL": {Settings{Host: "db", Port: "tcp://db:6379"}, nil, "DBAAS_SERVICE_PORT"},
		"host as URL": {Settings{Host: "redis://:secret@db:6379"}, nil, "DBAAS_SERVICE_HOST: entry 1"},
		"host's port": {Settings{Shards: "a,b:6379"}, nil, "DBAAS_CLUSTER_ADDR_LIST: entry 2"},
		"empty host":  {Settings{Shards: "a,"}, nil, "DBAAS_CLUSTER_ADDR_LIST: entry 2"},
		"no master":   {Settings{Host: "a", SentinelPort: "26379"}, nil, "DBAAS_MASTER_NAME"},
		"no Sentinel": {Settings{SentinelPort: "26379", MasterName: "m"}, nil, "DBAAS_SERVICE_HOST"},
	} {
		got, err := c.settings.shards()
		if diff := cmp.Diff(c.want, got, cmp.AllowUnexported(shardAddr{})); diff != "" {
			t.Errorf("%s: error %v; (-want +got):\n%s", name, err, diff)
		}
		if err != nil && (!strings.Contains(err.Error(), c.fault) || strings.Contains(err.Error(), "secret")) {
			t.Errorf("%s: %v, want a word on %s", name, err, c.fault)
		}
	}
}

func TestPrunedEventsAreAGap(t *testing.T) {
	client, err := Open(Settings{}, t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	ns, file, got := client.Namespace("ns"), client.backend.(fileStore), make(chan string, 2)
	sub, err := ns.Subscribe(t.Context(), func(_ string, events ...string) { got <- events[0] }, "c")
	if err != nil {
		t.Fatal(err)
	}
	file.events.mu.Lock()
	for _, event := range []string{"old", "new"} {
		if _, err = file.db.Exec(t.Context(), `UPDATE sdl_events SET published = published - 61000`); err == nil {
			err = ns.Publish(t.Context(), "c", event)
		}
		if err != nil {
			t.Error(err)
		}
	}
	file.events.mu.Unlock()
	await.Receive(t, sub.Gaps())
	if event := await.Receive(t, got); event != "new" {
		t.Errorf("got %q, want only the new event", event)
	}
}

func FuzzGlob(f *testing.F) {
	f.Add(`a*[^b-d\]]?\`, "axy]z\\")
	f.Add(strings.Repeat("*a", 40)+"b", strings.Repeat("a", 200))
	f.Fuzz(func(t *testing.T, pattern, name string) {
		pattern, name = pattern[:min(len(pattern), 256)], name[:min(len(name), 256)] // longer ones only take longer
		if globMatch(pattern, name) && !strings.HasPrefix(name, globPrefix(pattern)) {
			t.Errorf("%q matches %q, which lacks its prefix %q", pattern, name, globPrefix(pattern))
		}
		if globMatch(Literal(pattern), name) != (pattern == name) || !globMatch("*"+Literal(name)+"*", pattern+name) {
			t.Errorf("Literal fails on %q or %q", pattern, name)
		}
	})
}
