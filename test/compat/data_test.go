package compat

import (
	"encoding/json"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

var recordData = flag.String("record-data", "", "the release for which TestRecordData writes a folder in testdata/")

// A store is what one daemon keeps. Later releases may add to fill and to paths. carryOn meets the
// data of every release, so it may rely only on what all of them have.
type store struct {
	name string
	// command is the name unless it is set. env may refer to the daemons of earlier stores.
	command func(*site) string
	env     func(*site) env
	// fill writes, as a user would, and returns when the daemon is at rest.
	fill func(*site, *harness.Daemon)
	// paths show what was written. Their answers are recorded with the data.
	paths []string
	// carryOn proves what no path shows: positions, work in progress, files.
	carryOn func(*site, *harness.Daemon)
}

// stores are in the order in which they are opened. Each is read before a later daemon could mend it.
var stores = slices.Concat(brokerStores, a1Stores, dataStores, loopStores)

// answers has, for each store and path, what the release answered.
type answers map[string]map[string]any

// volatile are the members that say how things are at the moment.
var volatile = []string{"time_since_last_activity_seconds", "processes", "healthStatus", "participantState"}

var layouts = map[bool]string{false: "embedded", true: "servers"}

func TestEveryReleasesDataOpens(t *testing.T) {
	folders, _ := filepath.Glob(filepath.Join("testdata", "*", layouts[realtest.Enabled()]))
	if len(folders) == 0 {
		t.Fatal("testdata/ has no release")
	}
	for _, folder := range folders {
		t.Run(filepath.Base(filepath.Dir(folder)), func(t *testing.T) { open(t, folder, realtest.Enabled()) })
	}
}

func open(t *testing.T, folder string, servers bool) {
	var recorded answers
	check(t, jsondoc.Decode([]byte(harness.ReadFile(t, folder, "answers.json")), &recorded))
	s := newSite(t, servers)
	s.restore(folder)
	present := slices.DeleteFunc(slices.Clone(stores), func(st store) bool { return recorded[st.name] == nil }) // those are newer
	if len(present) != len(recorded) {
		t.Fatalf("not all of %v are opened", slices.Collect(maps.Keys(recorded)))
	}
	for _, st := range present {
		d := s.start(st)
		for path, want := range recorded[st.name] {
			await.NoError(t, func() error { return keeps(st.name+" "+path+"#", want, answer(d, path)) })
		}
	}
	s.readLibraries()
	for _, st := range present {
		if st.carryOn != nil {
			st.carryOn(s, s.daemons[st.name])
		}
	}
}

func answer(d *harness.Daemon, path string) (v any) {
	if reply := d.Get(path); reply.Status != 200 || jsondoc.Decode([]byte(reply.Body), &v) != nil {
		return fmt.Sprint("status ", reply.Status)
	}
	return v
}

// keeps returns nil if got is want, apart from members that have been added.
func keeps(at string, want, got any) error {
	switch want := want.(type) {
	case map[string]any:
		if got, ok := got.(map[string]any); ok {
			for name, member := range want {
				if err := keeps(at+"/"+name, member, got[name]); err != nil {
					return err
				}
			}
			return nil
		}
	case []any:
		if got, ok := got.([]any); ok && len(got) == len(want) {
			for i := range want {
				if err := keeps(fmt.Sprint(at, "/", i), want[i], got[i]); err != nil {
					return err
				}
			}
			return nil
		}
	default:
		if want == got {
			return nil
		}
	}
	return fmt.Errorf("%s was %v, and is %v", at, want, got)
}

func withoutVolatile(v any) any {
	switch v := v.(type) {
	case map[string]any:
		maps.DeleteFunc(v, func(name string, _ any) bool { return slices.Contains(volatile, name) })
		for _, member := range v {
			withoutVolatile(member)
		}
	case []any:
		for _, element := range v {
			withoutVolatile(element)
		}
	}
	return v
}

func TestRecordData(t *testing.T) {
	if *recordData == "" {
		t.Skip("writes a release's folder: make record-data")
	}
	release := filepath.Join("testdata", *recordData)
	if _, err := os.Stat(release); err == nil || !fs.ValidPath(*recordData) {
		t.Fatalf("%s is not a new folder, and a release's data is never written again", release)
	}
	for servers, layout := range layouts {
		folder := filepath.Join(release, layout)
		if !t.Run("write "+layout, func(t *testing.T) { record(t, folder, servers) }) ||
			!t.Run("open "+layout, func(t *testing.T) { open(t, folder, servers) }) {
			check(t, os.RemoveAll(release))
			return
		}
	}
}

func record(t *testing.T, folder string, servers bool) {
	s := newSite(t, servers)
	s.writeLibraries()
	for _, st := range stores {
		if d := s.start(st); st.fill != nil {
			st.fill(s, d)
		}
	}
	recorded := answers{}
	for _, st := range slices.Backward(stores) {
		recorded[st.name] = map[string]any{}
		for _, path := range st.paths {
			s.daemons[st.name].Get(path).Want(200)
			recorded[st.name][path] = withoutVolatile(answer(s.daemons[st.name], path))
		}
	}
	for _, st := range slices.Backward(stores) {
		s.daemons[st.name].Stop()
	}
	text, err := json.MarshalIndent(recorded, "", " ")
	check(t, err)
	s.keep(filepath.Join(folder, "answers.json"), append(text, '\n'))
	s.save(folder)
}

func TestWhatAnAnswerMustKeep(t *testing.T) {
	decode := func(text string) (v any) {
		check(t, jsondoc.Decode([]byte(text), &v))
		return v
	}
	recorded := decode(`{"ids": [{"n": 9007199254740993}], "on": false}`)
	for text, kept := range map[string]bool{
		`{"ids": [{"n": 9007199254740993, "added": 1}], "on": false, "more": []}`: true,
		`{"ids": [{"n": 9007199254740992}], "on": false}`:                         false,
		`{"ids": [{"n": 9007199254740993}]}`:                                      false,
		`{"ids": [], "on": false}`:                                                false,
		`"status 404"`:                                                            false,
	} {
		if err := keeps("#", recorded, decode(text)); (err == nil) != kept {
			t.Errorf("%s: %v", text, err)
		}
	}
}
