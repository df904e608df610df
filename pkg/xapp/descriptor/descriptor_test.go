package descriptor_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/xapp/descriptor"
)

var forms = map[string]struct {
	text string
	want descriptor.Descriptor
}{
	"framework": {
		`{"name": "kpi", "version": "1.2.3", "moId": "SEP", "APP_NAMESPACE": "lab",
		  "messaging": {"ports": [{"name": "http", "port": 8080}, {"name": "rmrroute", "port": 4561},
		    {"name": "rmrdata", "port": 4560, "rxMessages": ["RIC_INDICATION", "MINE", "MINE"], "txMessages": [30000],
		     "mtypes": [{"name": "MINE", "id": 55555}], "policies": [7, 7, 8]}]},
		  "controls": {"a":1}, "metrics": {"url": "/m", "namespace": "ricxapp"}}`,
		descriptor.Descriptor{
			Name: "kpi", Version: "1.2.3", ManagedObject: "SEP", Namespace: "lab", HTTPPort: 8080, DataPort: 4560, RoutePort: 4561,
			Receives: []string{"RIC_INDICATION", "MINE"}, Sends: []string{"30000"}, Policies: []int32{7, 8},
			PrivateTypes: map[string]rmr.Type{"MINE": 55555}, Controls: []byte(`{"a":1}`), MetricsPath: "/m", MetricsNamespace: "ricxapp",
		},
	},
	"onboarder, saved on Windows": {
		"\ufeff{\"xapp_name\": \"mc\", \"metrics\": [{\"name\": \"n\"}], \"controls\": null,\r\n" +
			`"messaging": {"ports": [{"name": "rmr-data", "port": 1, "policies": [1]}, {"name": "rmr-route", "port": 2}]}}`,
		descriptor.Descriptor{Name: "mc", DataPort: 1, RoutePort: 2, Policies: []int32{1}},
	},
	"oldest": {
		`{"service_ports": {"xapp_port": 1, "rmr_port": 2}, "rmr": {"protPort": "tcp:3", "txMessages": ["RIC_SUB_REQ"]}}`,
		descriptor.Descriptor{DataPort: 3, RoutePort: 2, Sends: []string{"RIC_SUB_REQ"}},
	},
	"both, where the older wins": {
		`{"rmr": {"rxMessages": ["RIC_SUB_RESP"], "policies": []},
		  "messaging": {"ports": [{"name": "rmr-data", "port": 1, "rxMessages": ["RIC_INDICATION"], "txMessages": ["RIC_SUB_REQ"], "policies": [1]}]}}`,
		descriptor.Descriptor{DataPort: 1, Receives: []string{"RIC_SUB_RESP"}, Sends: []string{"RIC_SUB_REQ"}},
	},
}

func TestParseReadsEveryForm(t *testing.T) {
	for name, form := range forms {
		got, err := descriptor.Parse([]byte(form.text))
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if diff := cmp.Diff(form.want, *got, cmpopts.IgnoreFields(form.want, "JSON")); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestFaultsAreLocated(t *testing.T) {
	for text, want := range map[string]string{
		``:                                 "got nothing",
		`[]`:                               "want a JSON object",
		"{\n\"name\": }":                   "line 2",
		`{"controls": 3}`:                  "/controls",
		`{"metrics": {"url": 3}}`:          "/metrics/url",
		`{"rmr": {"protPort": "udp:1"}}`:   "/rmr/protPort",
		`{"rmr": {"policies": [1, -1]}}`:   "/rmr/policies/1",
		`{"rmr": {"mtypes": [{"id": 5}]}}`: "/rmr/mtypes/0",
		`{"messaging": {"ports": [{"port": 70000}]}}`: "/messaging/ports/0/port",
	} {
		if _, err := descriptor.Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want an error with %q", text, err, want)
		}
	}
}

func TestNamesBecomeNumbers(t *testing.T) {
	d := descriptor.Descriptor{
		Receives:     []string{"RIC_INDICATION", "12050", "MINE"},
		Sends:        []string{"RIC_SGNB_ADDITION_REQ", "30000"},
		PrivateTypes: map[string]rmr.Type{"MINE": 55555},
	}
	receives, sends, err := d.Types()
	if err != nil || !cmp.Equal(receives, []rmr.Type{12050, 55555}) || !cmp.Equal(sends, []rmr.Type{10270, 30000}) {
		t.Errorf("got %v, %v, %v", receives, sends, err)
	}
	for _, name := range []string{"RIC_TYPO", "-1"} {
		d.Sends = []string{name}
		if _, _, err := d.Types(); err == nil || !strings.Contains(err.Error(), `txMessages: "`+name) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestRegistration(t *testing.T) {
	const names = `"appName": "pod", "appInstanceName": "kpi"`
	for _, config := range []string{`"{\"name\":\"kpi\"}"`, `{"name":"kpi"}`} {
		var r descriptor.Registration
		err := jsondoc.Decode([]byte(`{`+names+`, "httpEndpoint": "a:1", "rmrEndpoint": "a:2", "config": `+config+`}`), &r)
		if err != nil || r.Validate() != nil || r.Config != `{"name":"kpi"}` {
			t.Errorf("config %s: got %+v, %v, %v", config, r, err, r.Validate())
		}
	}
	for text, want := range map[string]string{
		`{"appInstanceName": "kpi"}`: "/appName",
		`{"appName": "pod"}`:         "/appInstanceName",
		`{` + names + `, "httpEndpoint": "a", "rmrEndpoint": "a:2"}`: "/httpEndpoint",
		`{` + names + `, "httpEndpoint": "a:1"}`:                     "/rmrEndpoint",
	} {
		var r descriptor.Registration
		if err := jsondoc.Decode([]byte(text), &r); err != nil {
			t.Fatal(err)
		}
		if err := r.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error about %s", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, form := range forms {
		f.Add([]byte(form.text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		d, err := descriptor.Parse(text)
		if err != nil {
			return
		}
		again, err := descriptor.Parse(d.JSON)
		if err != nil || !cmp.Equal(d, again) {
			t.Errorf("the document that Parse kept reads as %+v, %v; want %+v", again, err, d)
		}
	})
}

func TestDeclareAddsOnlyWhatIsMissing(t *testing.T) {
	for name, form := range forms {
		d, _ := descriptor.Parse([]byte(form.text))
		more, err := d.Declare([]rmr.Type{20010, 41000}, []rmr.Type{20012}, []int32{9})
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		want := form.want
		want.Receives = append(slices.Clone(want.Receives), "A1_POLICY_REQ", "41000")
		want.Sends = append(slices.Clone(want.Sends), "A1_POLICY_QUERY")
		want.Policies = append(slices.Clone(want.Policies), 9)
		if diff := cmp.Diff(want, *more, cmpopts.IgnoreFields(want, "JSON")); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
		if same, _ := more.Declare([]rmr.Type{41000}, nil, []int32{9}); same != more {
			t.Errorf("%s: declaring again changed the descriptor", name)
		}
	}
}
