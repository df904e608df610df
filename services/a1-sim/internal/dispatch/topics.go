package dispatch

import (
	"fmt"
	"maps"
	"slices"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/kafka"
)

// Topics are where the requests of one policy type go, and where their answers come from.
type Topics struct {
	Request  string `json:"request_topic" example:"kafkatopicreq"`
	Response string `json:"response_topic" example:"kafkatopicres"`
} // @name Topics

// A TopicMap gives each policy type its topics.
type TopicMap map[string]Topics

// DefaultTopics returns the map that the original is shipped with.
func DefaultTopics() TopicMap {
	return TopicMap{
		"ANR":   {"kafkatopicreq", "kafkatopicres"},
		"STD_1": {"kafkatopicreq2", "kafkatopicres2"},
		"STD_2": {"kafkatopicreq3", "kafkatopicres3"},
	}
}

// ParseTopicMap reads the original's policytype_to_topicmap.json.
func ParseTopicMap(text []byte) (TopicMap, error) {
	if err := jsondoc.CheckObject(text); err != nil {
		return nil, err
	}
	var m TopicMap
	if err := jsondoc.Decode(text, &m); err != nil {
		return nil, err
	}
	responses := m.responseTopics()
	for _, typeID := range slices.Sorted(maps.Keys(m)) {
		member, err := "request_topic", kafka.CheckTopic(m[typeID].Request)
		if err == nil && responses[m[typeID].Request] {
			err = fmt.Errorf("%q is also a response topic, so a request would be taken for its answer", m[typeID].Request)
		}
		if err == nil {
			member, err = "response_topic", kafka.CheckTopic(m[typeID].Response)
		}
		if err != nil {
			return nil, jsondoc.Errorf(jsondoc.Pointer(typeID, member), "%v", err)
		}
	}
	return m, nil
}

func (m TopicMap) responseTopics() map[string]bool {
	topics := map[string]bool{}
	for _, t := range m {
		topics[t.Response] = true
	}
	return topics
}
