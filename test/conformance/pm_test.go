package conformance

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/pm"
	"github.com/ricstack/ricstack/pkg/schema"
	"github.com/ricstack/ricstack/test/harness"
)

// pmValues returns "entity period object counter=value" for each result of some reports, read with
// encoding/json. A suspect object's end in "?".
func pmValues(t *testing.T, reports string) (values []string) {
	t.Helper()
	for decoder := json.NewDecoder(strings.NewReader(reports)); decoder.More(); {
		var r struct {
			Event struct {
				Perf3gppFields struct {
					MeasDataCollection struct {
						MeasuredEntityDn  string
						GranularityPeriod int
						MeasInfoList      []struct {
							MeasTypes      struct{ SMeasTypesList []string }
							MeasValuesList []struct {
								MeasObjInstID, SuspectFlag string
								MeasResults                []struct {
									P      int
									SValue string
								}
							}
						}
					}
				}
			}
		}
		if err := decoder.Decode(&r); err != nil {
			t.Fatal(err)
		}
		c := r.Event.Perf3gppFields.MeasDataCollection
		for _, info := range c.MeasInfoList {
			for _, o := range info.MeasValuesList {
				for _, result := range o.MeasResults {
					values = append(values, fmt.Sprintf("%s %d %s %s=%s%s", c.MeasuredEntityDn, c.GranularityPeriod, o.MeasObjInstID,
						info.MeasTypes.SMeasTypesList[result.P-1], result.SValue, map[string]string{"true": "?"}[o.SuspectFlag]))
				}
			}
		}
	}
	return values
}

const rnc = "SubNetwork=CountryNN,MeContext=MEC-Gbg-1,ManagedElement=RNC-Gbg-1 900 "

var rncValues = []string{
	rnc + "RncFunction=RF-1,UtranCell=Gbg-997 attTCHSeizures=234",
	rnc + "ManagedElement=RNC-Gbg-1,ENodeBFunction=1 succTCHSeizures2=86,87,2,6,77,96,75,33,24",
	rnc + "RncFunction=RF-1,UtranCell=Gbg-999 succImmediateAssignProcs8=785?",
}

// pmSamples has, for each XML sample, its number of reports and some values as the file gives them.
var pmSamples = map[string]struct {
	reports int
	values  []string
}{
	"28532-lists.xml":                {1, []string{"Dublin 900 objLdn z=99", "Dublin 900 objLdn b=2"}},
	"28532-sparse-p.xml":             {1, []string{"Dublin 900 some measObjLdn a=1", "Dublin 900 some measObjLdn b=2"}},
	"28532-positional.xml":           {1, rncValues},
	"32435-positional.xml":           {1, rncValues},
	"32435-lists-three-entities.xml": {3, []string{"Dublin1 100 objLdn z1=1", "Dublin2 200 objLdn zz2=222", "Dublin3 300 objLdn b3=3333"}},
	"A20230515.0700_0100-0715_0100_GNODEB-0.xml": {1, []string{
		"GNODEB-0 900 ManagedElement=GNODEB-0,GNBCUUPFunction=1,X2UTermination=1 pmCounterNumber803=0",
	}},
}

// xmlValues finds a sample's values without an XML parser.
func xmlValues(text string) (values []string) {
	for _, m := range regexp.MustCompile(`<r p="\d+">([^<]*)|<measResults>([^<]*)`).FindAllStringSubmatch(text, -1) {
		values = append(values, strings.Fields(m[2])...)
		if m[2] == "" {
			values = append(values, m[1])
		}
	}
	return values
}

func TestPMSamplesInXML(t *testing.T) {
	names := contracts(t, "pm/*.xml")
	pipeline := harness.StartPMPipeline(t)
	node, delivered := daemontest.Serve(t, http.FileServer(http.Dir(contractPath(t, ""))).ServeHTTP), pipeline.Subscribe(`{}`)
	for _, name := range names {
		want, known := pmSamples[filepath.Base(name)]
		converted := harness.Run(t, "pm", "convert", contractPath(t, name)).Want(0).Stdout
		got := pmValues(t, converted)
		if !known || strings.Count(converted, "\n") != want.reports || !slices.EqualFunc(got, xmlValues(contract(t, name)), func(line, value string) bool {
			return strings.HasSuffix(strings.TrimSuffix(line, "?"), "="+value)
		}) {
			t.Errorf("%s: %d reports with %d values", name, strings.Count(converted, "\n"), len(got))
		}
		for _, value := range want.values {
			if !slices.Contains(got, value) {
				t.Errorf("%s lacks %s", name, value)
			}
		}
		if err := pipeline.Kafka.Publish(t.Context(), pipeline.FileReady("node", node+"/"+name)); err != nil {
			t.Fatal(err)
		}
		var reports string
		for range want.reports {
			reports += string(await.Receive(t, delivered).Value)
		}
		if !slices.Equal(pmValues(t, reports), got) {
			t.Errorf("%s: the daemons deliver other values than the command prints", name)
		}
	}
}

func TestPMSamplesInJSON(t *testing.T) {
	const stored = "A20000626.2315+0200-2330+0200_HTTPS-6-73.json.gz"
	zipped := contract(t, "pm/"+stored)
	plain, err := pm.ReadAll(strings.NewReader(zipped))
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{stored: string(plain), "pm_report.json": contract(t, "pm/pm_report.json")} {
		got := harness.Run(t, "pm", "filter", "--filter", "{}", contractPath(t, "pm/"+name)).Want(0).Stdout
		if want := pmValues(t, text); len(want) == 0 || !slices.Equal(pmValues(t, got), want) {
			t.Errorf("%s: an empty filter changes the values", name)
		}
	}

	// The example of the original's manual.
	const filter = `{"sourceNames": ["O-DU-1122"], "measObjInstIds": ["UtranCell=Gbg-997"],
		"measTypeSpecs": [{"measuredObjClass": "UtranCell", "measTypes": ["succImmediateAssignProcs"]}]}`
	want := []string{rnc + "RncFunction=RF-1,UtranCell=Gbg-997 succImmediateAssignProcs=1113"}
	printed := harness.Run(t, "pm", "filter", "--filter", harness.WriteFile(t, "filter.json", filter), contractPath(t, "pm/pm_report.json")).Want(0).Stdout
	pipeline := harness.StartPMPipeline(t)
	delivered := pipeline.Subscribe(filter)
	pipeline.Kafka.Send(pipeline.Reports, contract(t, "pm/pm_report.json"))
	for _, report := range []string{printed, string(await.Receive(t, delivered).Value)} {
		if got := pmValues(t, report); !slices.Equal(got, want) {
			t.Errorf("got %q", got)
		}
	}

	if err := os.CopyFS(filepath.Join(pipeline.Dir, "HTTPST2-0"), os.DirFS(contractPath(t, "pm"))); err != nil {
		t.Fatal(err)
	}
	history := pipeline.Subscribe(`{"sourceNames": ["HTTPST2-0"], "pmRopStartTime": "2000-06-26T21:15:00Z", "pmRopEndTime": "2000-06-26T21:30:00Z"}`)
	if !slices.Equal(pmValues(t, string(await.Receive(t, history).Value)), pmValues(t, string(plain))) || string(await.Receive(t, history).Value) != "{}" {
		t.Error("the history is not the original's stored report and an end marker")
	}
}

func TestPMJobSchema(t *testing.T) {
	original, err := schema.Compile([]byte(contract(t, "pm/typeSchemaPmData.json")))
	if err != nil {
		t.Fatal(err)
	}
	const delivery = `"deliveryInfo": {"topic": "t", "bootStrapServers": "127.0.0.1:9092"}`
	for _, definition := range []string{
		`{"filter": {}, ` + delivery + `}`,
		`{"filter": {"sourceNames": ["a"], "measObjInstIds": ["b"], "measuredEntityDns": ["c"], "pmRopStartTime": "2024-01-01T00:00:00Z",
			"pmRopEndTime": "2024-01-02T00:00:00Z", "measTypeSpecs": [{"measuredObjClass": "d", "measTypes": ["e"], "note": 1}]}, ` + delivery + `}`,
		`{"filter": {}}`,
		`{` + delivery + `}`,
		`{"filter": {"measTypes": []}, ` + delivery + `}`,
		`{"filter": {"measTypeSpecs": [{}]}, ` + delivery + `}`,
		`{"filter": {}, "deliveryInfo": {}}`,
	} {
		_, ours := pm.ParseJob([]byte(definition))
		if theirs := original.Validate([]byte(definition)); (ours == nil) != (theirs == nil) {
			t.Errorf("%s: we say %v, and the original's schema %v", definition, ours, theirs)
		}
	}
}

func TestPMProducerAPI(t *testing.T) {
	const file, jobs = "pm/pm-producer-api.yaml", "/generic_dataproducer/info_job"
	contractPath(t, file)
	// The file also has Spring's own routes, and those of the original's stand-in for ICS.
	c := newChecker(t, harness.StartPMPipeline(t).Producer.Client, file, "", "/actuator", "/data-producer", "/data-consumer")
	job := func(typeID, definition string) string {
		return fmt.Sprintf(`{"info_job_identity": "j", "info_type_identity": %q, "owner": "o", "info_job_data": %s}`, typeID, definition)
	}
	c.call("POST", jobs, job("PmData", `{"filter": {}, "deliveryInfo": {"topic": "t"}}`), 200)
	// The file says application/json for these, and ours are application/problem+json.
	c.deviates("POST", jobs, job("PmData", `{}`), 400)
	c.deviates("POST", jobs, job("other", `{}`), 404)
	c.call("GET", jobs, "", 200).Want(200, `"j"`)
	c.call("GET", "/statistics", "", 200).Want(200, `"jobId":"j"`)
	// The file says a JSON string. ICS looks only at the status, and all our producers answer alike.
	c.deviates("GET", "/generic_dataproducer/health_check", "", 200)
	c.call("DELETE", jobs+"/j", "", 200)
}
