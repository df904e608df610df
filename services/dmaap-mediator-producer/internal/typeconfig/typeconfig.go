// Package typeconfig reads the file that lists the information types and their topics.
package typeconfig

import (
	"slices"
	"strconv"
	"strings"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/kafka"
)

// A Type has either a Kafka topic or a router's URL.
type Type struct {
	ID    string `json:"id"`
	Topic string `json:"kafkaInputTopic"`
	URL   string `json:"dmaapTopicUrl"`
}

// Parse returns the file's types. A URL that is only a path is joined to routerURL.
func Parse(text []byte, routerURL string) ([]Type, error) {
	var file struct {
		Types []Type `json:"types"`
	}
	if err := jsondoc.Decode(text, &file); err != nil {
		return nil, err
	}
	if file.Types == nil {
		return nil, jsondoc.Errorf("/types", "is missing")
	}
	for i := range file.Types {
		t := &file.Types[i]
		at := jsondoc.Pointer("types", strconv.Itoa(i))
		switch {
		case t.ID == "":
			return nil, jsondoc.Errorf(at+"/id", "is missing")
		case slices.ContainsFunc(file.Types[:i], func(other Type) bool { return other.ID == t.ID }):
			return nil, jsondoc.Errorf(at+"/id", "%q is listed twice", t.ID)
		case (t.Topic == "") == (t.URL == ""):
			return nil, jsondoc.Errorf(at, "want either kafkaInputTopic or dmaapTopicUrl")
		case t.Topic != "":
			if err := kafka.CheckTopic(t.Topic); err != nil {
				return nil, jsondoc.Errorf(at+"/kafkaInputTopic", "%v", err)
			}
		default:
			if httpcall.CheckURL(t.URL) != nil {
				t.URL = strings.TrimRight(routerURL, "/") + "/" + strings.TrimLeft(t.URL, "/")
			}
			if err := httpcall.CheckURL(t.URL); err != nil {
				return nil, jsondoc.Errorf(at+"/dmaapTopicUrl", "%v", err)
			}
		}
	}
	return file.Types, nil
}
