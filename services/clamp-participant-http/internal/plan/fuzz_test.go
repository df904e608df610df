package plan

import (
	"net/url"
	"testing"

	"github.com/ricstack/ricstack/pkg/jsondoc"
)

// Whatever a path and its parameters hold, the request stays at the base URL's host.
func FuzzPlan(f *testing.F) {
	f.Add("cells/{id}/%2F?x={id}&y", "a/b c", "q&=")
	f.Add("//other/#{id}", "..", "")
	f.Fuzz(func(t *testing.T, path, parameter, query string) {
		type object = map[string]any
		properties, _ := jsondoc.Encode(object{"baseUrl": "http://cu:8080", "configurationEntities": []object{{"restSequence": []object{{
			"httpMethod": "put", "path": path, "pathParams": object{"id": parameter}, "queryParams": object{"q": query},
		}}}}})
		requests, _ := Read(properties)
		for _, r := range requests {
			if u, err := url.Parse(r.URL); err != nil || u.Host != "cu:8080" || u.User != nil || u.Fragment != "" || !u.Query().Has("q") {
				t.Errorf("got %q, %v", r.URL, err)
			}
		}
	})
}
