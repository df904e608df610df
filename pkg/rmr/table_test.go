package rmr_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/ricstack/ricstack/pkg/rmr"
)

const sampleTable = `# every kind of record
newrt | begin | first
rte|1|a:1
mse | 1 | 7 | a:1, b:1; c:1   # two groups
rte|2|old:1|5
rte|2|new:1|5
mse|3,me:9|-1|mine:1
mse|3,other:9,another:9|-1|theirs:1
mse|4|-1|me:9,a:1;me:9
mse|5|-1|me:9
mse|6|-1|%meid
rte|7|[::1]:4560
rte|8|gone:1
newrt|end|11

updatert|start
del|8|-1
del|1,other:9|-1
rte|9|added:1
updatert|end|3

meid_map|start
mme_ar|e2:1|gnb1 gnb2 gnb#3
mme_ar|e2:2|gnb2
mme_del|gnb1
meid_map|end|3|not-checked`

func TestLookup(t *testing.T) {
	table, err := rmr.ParseTable([]byte(sampleTable), "me:9")
	if err != nil {
		t.Fatal(err)
	}
	for _, tc := range []struct {
		typ        rmr.Type
		sub        int32
		meid, want string
		err        error
	}{
		{1, 7, "", "[a:1,b:1 c:1]", nil},
		{1, 8, "", "[a:1]", nil},
		{2, 5, "", "[new:1]", nil},
		{2, -1, "", "[]", rmr.ErrNoRoute},
		{3, -1, "", "[mine:1]", nil},
		{4, -1, "", "[a:1]", nil},
		{5, -1, "", "[]", rmr.ErrNoRoute},
		{6, -1, "gnb2", "[e2:2]", nil},
		{6, 3, "gnb#3", "[e2:1]", nil},
		{6, -1, "gnb1", "[]", rmr.ErrUnknownMeid},
		{7, -1, "", "[[::1]:4560]", nil},
		{8, -1, "", "[]", rmr.ErrNoRoute},
		{9, -1, "", "[added:1]", nil},
	} {
		groups, err := table.Lookup(rmr.Key{Type: tc.typ, SubID: tc.sub}, tc.meid, "me:9")
		if got := fmt.Sprint(groups); got != tc.want || !errors.Is(err, tc.err) {
			t.Errorf("%+v: got %s, %v", tc, got, err)
		}
	}
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	want, _ := rmr.ParseTable([]byte(sampleTable))
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(sampleTable)
	for name, text := range map[string]string{
		"CRLF":                 strings.ReplaceAll(sampleTable, "\n", "\r\n"),
		"CR":                   strings.ReplaceAll(sampleTable, "\n", "\r"),
		"BOM":                  "\uFEFF" + sampleTable,
		"UTF-16":               utf16,
		"Latin-1 in a comment": "# caf\xe9\n" + sampleTable,
		"tabs":                 strings.ReplaceAll(strings.ReplaceAll(sampleTable, "|", "\t|\t"), "\n", " \n\n\t"),
	} {
		if got, err := rmr.ParseTable([]byte(text)); err != nil || !cmp.Equal(want, got) {
			t.Errorf("%s: %v\n%s", name, err, cmp.Diff(want, got))
		}
	}
}

var badTables = map[string]string{
	"":                                        "there is no table",
	"rte|1|a:1":                               "line 1: rte belongs between newrt|start and newrt|end",
	"newrt|end|0":                             "line 1: newrt|end has no newrt|start",
	"\nnewrt|start\nrte|1|a:1":                "line 2: newrt|start has no newrt|end",
	"newrt|start\nnewrt|start\nnewrt|end":     "line 2: table not complete",
	"newrt|start\nrte|1|a:1\nnewrt|end|2":     "line 3: the record count says 2, but there are 1",
	"newrt|start\nmeid_map|end":               "line 2: meid_map|end closes a newrt|start",
	"newrt|start\nroute|1|a:1\nnewrt|end":     `line 2: unknown record "route"`,
	"newrt|start\nmse|1|a:1\nnewrt|end":       "line 2: want mse|<type>",
	"newrt|start\nmse|1|-1|a:1|b:1":           "line 2: want mse|<type>",
	"newrt|start\nmse|1|a:1|-1\nnewrt|end":    `line 2: the subscription id "a:1" is not`,
	"newrt|start\nrte|x|a:1\nnewrt|end":       `line 2: the message type "x" is not`,
	"newrt|start\nrte|1|host\nnewrt|end":      `line 2: the endpoint "host" is not host:port`,
	"newrt|start\nrte|1|caf\xe9:1\nnewrt|end": "line 2: the endpoint",
	"newrt|start\nrte|1|a:70000\nnewrt|end":   `line 2: the endpoint "a:70000"`,
	"newrt|start\nrte|1,other:1|\nnewrt|end":  "line 2: a route needs 1 to 64 groups",
	"newrt|start\nmme_del|gnb\nnewrt|end":     "line 2: mme_del belongs between meid_map|start",
	"updatert|start\nrte|1|a:1\nupdatert|end": "line 3: updatert needs a newrt before it",
}

func TestBadTablesNameTheLine(t *testing.T) {
	for text, want := range badTables {
		if _, err := rmr.ParseTable([]byte(text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestFormatRefusesBadText(t *testing.T) {
	for _, table := range []*rmr.Table{
		{Routes: map[rmr.Key]rmr.Route{{}: {Groups: [][]string{{"a:1\nrte|2|b:1"}}}}},
		{Routes: map[rmr.Key]rmr.Route{{}: {Groups: [][]string{{"a;b:1"}}}}},
		{Routes: map[rmr.Key]rmr.Route{{}: {}}},
		{Owners: map[string]string{"two words": "a:1"}},
	} {
		if text, err := table.Format(""); err == nil {
			t.Errorf("wrote %q", text)
		}
	}
}

// reformat checks that a table survives being written and read.
func reformat(table *rmr.Table) error {
	text, err := table.Format("id")
	if err != nil {
		return err
	}
	again, err := rmr.ParseTable(text)
	if diff := cmp.Diff(table, again, cmpopts.EquateEmpty()); err != nil || diff != "" {
		return fmt.Errorf("%s\ngave %w\n%s", text, err, diff)
	}
	return nil
}

func TestTableRoundTrip(t *testing.T) {
	addr := rapid.StringMatching(`[a-z][a-z0-9.-]{0,20}:[1-9][0-9]{0,3}`)
	route := rapid.OneOf(
		rapid.Just(rmr.Route{ByMeid: true}),
		rapid.Map(rapid.SliceOfN(rapid.SliceOfN(addr, 1, 4), 1, 4), func(groups [][]string) rmr.Route { return rmr.Route{Groups: groups} }),
	)
	rapid.Check(t, func(t *rapid.T) {
		if err := reformat(&rmr.Table{
			Routes: rapid.MapOf(rapid.Make[rmr.Key](), route).Draw(t, "routes"),
			Owners: rapid.MapOf(rapid.StringMatching(`\w{1,31}`), addr).Draw(t, "owners"),
		}); err != nil {
			t.Fatal(err)
		}
	})
}

func FuzzTable(f *testing.F) {
	f.Add(sampleTable)
	for text := range badTables {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if table, err := rmr.ParseTable([]byte(text), "me:9"); err == nil {
			if err := reformat(table); err != nil {
				t.Fatal(err)
			}
		}
	})
}
