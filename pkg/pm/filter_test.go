package pm_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/pm"
)

// foreignReport has members in another order, members that we do not write, and other types of value.
const foreignReport = `{"event":{"perf3gppFields":{"measDataCollection":{"measInfoList":[{"job":1,"measValuesList":[` +
	`{"x":[1,{"y":"]"}],"measResults":[{"iValue":5,"p":"3","unit":"s"},{"p":1,"sValue":"a\"b"}],"measObjInstId":"Cell\u003d1"},` +
	`{"measObjInstId":"Cell=12","measResults":[{"p":2.0,"sValue":"7"},{"p":3}]},` +
	`{"measObjInstId":"Cell=1,Beam=a\\,Cell=b,c","measResults":[{"p":1,"sValue":"8"}]},{"measObjInstId":"Cell=2","measResults":null}],` +
	`"measTypes":{"map":{"a":9},"sMeasTypesList":["a","b","\u0063"]},"measInfoId":{"iMeasInfoId":4}}],"measuredEntityDn":"SN=1,ME=2"}},` +
	`"commonEventHeader":{"sourceName":"O-DU-11","startEpochMicrosec":"5"}}}`

func TestFilter(t *testing.T) {
	report := must(pm.ParseReport([]byte(foreignReport)))
	const all = `Cell=1 c=5|Cell=1 a=a"b|Cell=12 b=7|Cell=12 c=|Cell=1,Beam=a\,Cell=b,c a=8`
	for filters, want := range map[string]string{
		`{}`: all,
		`{"sourceNames": [], "measTypeSpecs": []}`:                                     all,
		`{"filter": {"sourceNames": ["x", "O-DU-11"], "measuredEntityDns": ["ME=2"]}}`: all,
		`{"sourceNames": ["O-DU-1"]}`:                                                  "",
		`{"sourceNames": ["O-DU-11"], "measuredEntityDns": ["me=2"]}`:                  "",
		`{"measObjInstIds": ["=12"]}`:                                                  "Cell=12 b=7|Cell=12 c=",
		`{"measTypeSpecs": [{"measuredObjClass": "Beam"}]}`:                            `Cell=1,Beam=a\,Cell=b,c a=8`,
		`{"measTypeSpecs": [{"measuredObjClass": "Cell", "measTypes": ["c", "A"]}]}`:   "Cell=1 c=5|Cell=12 c=",
		`{"measObjInstIds": ["=12"], "measTypeSpecs": [{"measuredObjClass": "Cell", "measTypes": ["c"]}]} + ` +
			`{"measTypeSpecs": [{"measuredObjClass": "Cell", "measTypes": ["a"]}]}`: `Cell=1 a=a"b|Cell=12 c=`,
	} {
		var parsed []*pm.Filter
		for text := range strings.SplitSeq(filters, " + ") {
			parsed = append(parsed, must(pm.ParseFilter([]byte(text))))
		}
		var got []string
		if selected, matched := report.Select(nil, parsed...); matched {
			rows := slices.Collect(must(pm.ParseReport(selected)).Rows(&pm.Filter{}))
			for _, row := range rows {
				got = append(got, row.Object+" "+row.Counter+"="+row.Value)
			}
			if !slices.Equal(rows, slices.Collect(report.Rows(parsed...))) || rows[0].InfoID != "4" || rows[0].Start.UnixMicro() != 5 {
				t.Errorf("%s: Rows and Select differ", filters)
			}
		}
		if strings.Join(got, "|") != want {
			t.Errorf("%s: got %q, want %q", filters, got, want)
		}
	}
}

func TestSelectRenumbersAndKeepsOtherMembers(t *testing.T) {
	filter := &pm.Filter{MeasTypeSpecs: []pm.TypeSpec{{Class: "Cell", MeasTypes: []string{"a", "c"}}}}
	got, _ := must(pm.ParseReport([]byte(foreignReport))).Select(nil, filter)
	const want = `{"event":{"perf3gppFields":{"measDataCollection":{"measInfoList":[{"job":1,"measInfoId":{"iMeasInfoId":4},` +
		`"measTypes":{"sMeasTypesList":["\u0063","a"]},"measValuesList":[{"x":[1,{"y":"]"}],"measObjInstId":"Cell\u003d1",` +
		`"measResults":[{"p":1,"iValue":5,"unit":"s"},{"p":2,"sValue":"a\"b"}]},{"measObjInstId":"Cell=12","measResults":[{"p":1}]}]}],` +
		`"measuredEntityDn":"SN=1,ME=2"}},"commonEventHeader":{"sourceName":"O-DU-11","startEpochMicrosec":"5"}}}`
	if string(got) != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestParseJob(t *testing.T) {
	for filter, want := range map[string]string{
		`{"pmRopStartTime": "2024-05-15T07:00:00.5+01:00"}`: "",
		`{"sourceName": ["a"]}`:                             "sourceName",
		`{"sourceNames": ["a", 2]}`:                         "/filter/sourceNames/1",
		`{"measTypeSpecs": [{"measTypes": []}]}`:            "measuredObjClass",
		`{"pmRopStartTime": "yesterday"}`:                   "/filter/pmRopStartTime",
		`{"pmRopStartTime": "2024-05-15T07:00:00Z", "pmRopEndTime": "2024-05-15T07:00:00+01:00"}`: "before pmRopStartTime",
	} {
		_, err := pm.ParseJob([]byte(`{"filterType": "pmdata", "deliveryInfo": {"topic": "t"}, "filter": ` + filter + `}`))
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: want %q, got %v", filter, want, err)
		}
	}
}
