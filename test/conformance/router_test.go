package conformance

import (
	"fmt"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/test/harness"
)

func TestMessageRouterAPI(t *testing.T) {
	const file = "dmaap/message-router-api.json"
	contractPath(t, file)
	router := harness.StartDaemon(t, "message-router", daemontest.Env{"KAFKA_BROKERS": kafkatest.Brokers(t)})
	c, topic := newChecker(t, router.Client, file, "", "/mirrormakers/"), kafkatest.Topic(t)

	// The body is made of the file's own examples.
	example := map[string]any{}
	for name, property := range c.doc.Components.Schemas["createTopic"].Value.Properties {
		example[name] = property.Value.Example
	}
	example["topicName"] = topic
	create := toJSONText(t, example)
	c.call("GET", "/topics/"+topic, "", 404)
	c.call("POST", "/topics/create", create, 200).Want(200, fmt.Sprint(`"partitionCount":`, example["partitionCount"]))
	c.call("POST", "/topics/create", create, 409)
	c.call("GET", "/topics", "", 200).Want(200, topic)
	c.call("GET", "/topics/listAll", "", 200).Want(200, topic)
	c.call("GET", "/topics/"+topic, "", 200).Want(200, example["topicDescription"].(string))

	poll := "/events/" + topic + "/" + topic + "/c?limit=1&timeout=0"
	c.call("GET", poll, "", 200).WantJSON(200, "[]")
	c.call("POST", "/events/"+topic+"/?partitionKey=k", `[{"n":1},{"n":2}]`, 200).Want(200, `"count":2`)
	c.call("POST", "/events/"+topic+"/", `[{"n"`, 400)
	c.call("GET", poll, "", 200).WantJSON(200, `["{\"n\":1}"]`)
}
