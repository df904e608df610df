package conformance

import (
	"encoding/json"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/schema"
	"github.com/ricstack/ricstack/pkg/ves"
	"github.com/ricstack/ricstack/test/harness"
)

var vesSchemas = map[string]string{"v5": "dmaap/ves-CommonEventFormat_28.4.1.json", "v7": "dmaap/ves-CommonEventFormat_30.2.1_ONAP.json"}

type vesObject = map[string]any

func toJSONText(t *testing.T, v any) string {
	text, err := json.Marshal(v)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func decodeVES[T any](t *testing.T, text string) (v T) {
	if err := jsondoc.Decode([]byte(text), &v); err != nil {
		t.Fatal(err)
	}
	return v
}

// startCollector sends the given domains and namespaces to one new topic.
func startCollector(t *testing.T, schemaFiles string, routes ...string) (_ *harness.Daemon, topic string) {
	topic = kafkatest.Topic(t)
	return harness.StartDaemon(t, "ves-collector", daemontest.Env{
		"KAFKA_BROKERS": kafkatest.Brokers(t), "VES_SCHEMA_FILE": schemaFiles, "VES_TOPICS": strings.Join(routes, "="+topic+"|") + "=" + topic,
	}), topic
}

func TestVESSamples(t *testing.T) {
	official := contractPath(t, vesSchemas["v5"]) + "," + contractPath(t, vesSchemas["v7"])
	for name, files := range map[string]string{"built-in checks": "", "official schemas": official} {
		t.Run(name, func(t *testing.T) {
			collector, topic := startCollector(t, files, "fault", "other", "3GPP-FaultSupervision")
			records := kafkatest.NewClient(t, kafkatest.Brokers(t)).Read(topic)
			c := newChecker(t, collector.Client, "dmaap/ves-collector-api.yaml", "",
				"/error", "/eventListener/v1", "/eventListener/v2", "/eventListener/v3", "/eventListener/v4")
			c.call("GET", "/", "", 200)
			for _, sample := range contracts(t, "dmaap/ves*_valid*.json") {
				text, target := contract(t, sample), "/eventListener/v7"
				body := decodeVES[struct {
					Event     vesObject
					EventList []vesObject
				}](t, text)
				if body.Event == nil {
					target += "/eventBatch"
				} else {
					body.EventList = append(body.EventList, body.Event)
				}
				c.call("POST", target, text, 202)
				for _, sent := range body.EventList {
					record := await.Receive(t, records)
					if header := decodeVES[ves.Envelope](t, string(record.Value)).Event.Header; header.Internal == nil || header.SourceName != string(record.Key) {
						t.Errorf("%s: the key is %q, and the header %+v", sample, record.Key, header)
					}
					got := decodeVES[map[string]vesObject](t, string(record.Value))["event"]
					delete(got["commonEventHeader"].(vesObject), "internalHeaderFields")
					if !cmp.Equal(sent, got) {
						t.Errorf("%s: %s", sample, cmp.Diff(sent, got))
					}
				}
			}
			old := loadVESDefinitions(t, "v5").event("other")
			c.call("POST", "/eventListener/v5", toJSONText(t, vesObject{"event": old}), 202)
			c.call("POST", "/eventListener/v5/eventBatch", toJSONText(t, vesObject{"eventList": []any{old}}), 202)

			// Only the official schema knows which members are not allowed.
			extra := strings.Replace(contract(t, "dmaap/ves7_valid_30_1_1_event.json"), `"vfStatus"`, `"colour": "red", "vfStatus"`, 1)
			reply := collector.Post("/eventListener/v7", extra)
			if files == "" {
				reply.Want(202)
			} else {
				reply.Want(400, "SVC0002", "/event/faultFields", "colour")
			}
		})
	}
}

type vesDefinition struct {
	Ref        string `json:"$ref"`
	Type       string
	Enum       []any
	Required   []string
	Properties map[string]vesDefinition
}

type vesDefinitions map[string]vesDefinition

func loadVESDefinitions(t *testing.T, version string) vesDefinitions {
	return decodeVES[struct{ Definitions vesDefinitions }](t, contract(t, vesSchemas[version])).Definitions
}

func (defs vesDefinitions) resolve(d vesDefinition) vesDefinition {
	if d.Ref != "" {
		return defs[path.Base(d.Ref)]
	}
	return d
}

// least returns the smallest value that obeys a definition.
func (defs vesDefinitions) least(d vesDefinition) any {
	d = defs.resolve(d)
	if d.Enum != nil {
		return d.Enum[0]
	}
	object := vesObject{}
	for _, name := range d.Required {
		object[name] = defs.least(d.Properties[name])
	}
	return vesObject{"object": object, "array": []any{}, "string": "text", "number": 1.5, "integer": 1, "boolean": true}[d.Type]
}

func (defs vesDefinitions) event(domain string) vesObject {
	event := defs.least(defs["event"]).(vesObject)
	event["commonEventHeader"].(vesObject)["domain"] = domain
	return event
}

// For each member that an official schema requires of the header or of a domain's block, the built-in
// checks must agree with that schema on every value tried: none, each allowed one, and one of each type.
func TestBuiltInVESChecksAgreeWithTheOfficialSchemas(t *testing.T) {
	for version, file := range vesSchemas {
		official, err := schema.Compile([]byte(contract(t, file)))
		if err != nil {
			t.Fatal(err)
		}
		defs, routes := loadVESDefinitions(t, version), []string{"namespace"}
		for _, domain := range defs["commonEventHeader"].Properties["domain"].Enum {
			routes = append(routes, domain.(string))
		}
		collector, _ := startCollector(t, "", routes...)
		verdicts := map[bool]int{}
		for block, definition := range defs["event"].Properties {
			definition = defs.resolve(definition)
			for _, member := range definition.Required {
				rule := definition.Properties[member]
				for _, value := range slices.Concat([]any{nil, defs.least(rule), "other", 7, 0.5, true, []any{}}, rule.Enum) {
					event := defs.event("fault")
					fields := defs.least(definition).(vesObject)
					fields[member] = value
					if value == nil {
						delete(fields, member)
					}
					if value == "stndDefined" {
						fields["stndDefinedNamespace"] = "namespace"
					}
					event[block] = fields
					body := toJSONText(t, vesObject{"event": event})
					valid, reply := official.Validate([]byte(body)) == nil, collector.Post("/eventListener/"+version, body)
					verdicts[valid]++
					if valid != (reply.Status == 202) || !valid && !strings.Contains(reply.Body, member) {
						t.Errorf("%s %s.%s = %v: valid is %v, but the reply is %d %s", version, block, member, value, valid, reply.Status, reply.Body)
					}
				}
			}
		}
		t.Logf("%s: %d valid and %d invalid events", version, verdicts[true], verdicts[false])
		if len(verdicts) != 2 {
			t.Errorf("%s: the events were not of both kinds", version)
		}
	}
}
