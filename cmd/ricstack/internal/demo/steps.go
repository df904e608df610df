package demo

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/ics"
)

// The steps here are those that several scenes take.

const (
	mediator    = "a1-mediator"
	agent       = "policy-agent"
	coordinator = "ics"
	router      = "message-router"
)

// ricAt returns the agent's name for the RIC that a component is, or "".
func ricAt(s *runner, component string) string {
	type file struct {
		Config struct {
			RIC []struct{ Name, ID, RICID, BaseURL string }
		}
	}
	host := func(address string) string {
		if u, err := url.Parse(strings.TrimSpace(address)); err == nil {
			return strings.Replace(strings.ToLower(u.Host), "localhost:", loopback+":", 1)
		}
		return address
	}
	for _, ric := range read[file](s, agent, "/a1-policy/v2/configuration").Config.RIC {
		if host(ric.BaseURL) == host(s.urls[component]) {
			return cmp.Or(ric.Name, ric.ID, ric.RICID)
		}
	}
	return ""
}

// skipWithoutRIC is the skipReason of a scene that puts policies into a component.
func skipWithoutRIC(component string) func(*runner) string {
	return func(s *runner) string {
		if ricAt(s, component) == "" {
			return fmt.Sprintf("the agent has no RIC at %s, where %s is", s.urls[component], component)
		}
		return ""
	}
}

func typePath(id int) string { return fmt.Sprint("/a1-p/policytypes/", id) }

// ensureType gives the mediator a type unless it has it.
func ensureType(s *runner, id int, body string) {
	if !slices.Contains(read[[]int](s, mediator, "/a1-p/policytypes"), id) {
		s.deleteLater(mediator, typePath(id))
		s.call(mediator, http.MethodPut, typePath(id), body, http.StatusCreated)
	}
}

// awaitTypeInRIC waits until the agent has the RIC available, and with or without the type.
func awaitTypeInRIC(s *runner, ric string, typeID int, offered bool) {
	type info struct {
		State string
		Types []string `json:"policyTypeIds"`
	}
	observe(s, agent, "/a1-policy-management/v1/rics/"+httpcall.Segment(ric), func(r info) bool {
		return r.State == "AVAILABLE" && slices.Contains(r.Types, fmt.Sprint(typeID)) == offered
	})
}

func policyPath(id string) string { return "/a1-policy/v2/policies/" + id }

// putPolicy keeps trying, since the agent refuses writes while it synchronises the RIC.
func putPolicy(s *runner, ric string, typeID int, id, body string) {
	query := url.Values{"id": {id}, "ric": {ric}, "service": {"demo"}, "type": {fmt.Sprint(typeID)}}
	s.until("put the policy "+id, func(ctx context.Context) error {
		_, err := s.client.Do(ctx, agent, http.MethodPut, "/policy?"+query.Encode(), []byte(body))
		return err
	})
}

// startJob returns the producers that have the job.
func startJob(s *runner, id, order string) ics.JobStatus {
	path := "/data-consumer/v1/info-jobs/" + id
	s.deleteLater(coordinator, path)
	s.call(coordinator, http.MethodPut, path, order, http.StatusCreated)
	return observe(s, coordinator, path+"/status", func(st ics.JobStatus) bool { return st.Status == ics.Enabled })
}

// skipWithoutInfoType is the skipReason of a scene that orders a type of information.
func skipWithoutInfoType(s *runner, id string) string {
	if !slices.Contains(read[[]string](s, coordinator, "/data-consumer/v1/info-types"), id) {
		return "ICS has no information type " + id
	}
	return ""
}

// subscribe makes a topic, and returns the function that waits for its first message with the text in it.
func subscribe(s *runner, topic string) (receive func(text string) []byte) {
	poll := "/events/" + topic + "/" + topic + "/1?timeout="
	s.deleteLater(router, "/topics/"+topic)
	s.call(router, http.MethodPost, "/topics/create", fmt.Sprintf(`{"topicName": %q}`, topic), http.StatusOK)
	read[[]string](s, router, poll+"0") // the group reads from here on
	return func(text string) (message []byte) {
		observe(s, router, poll+"1000", func(messages []string) bool {
			i := slices.IndexFunc(messages, func(m string) bool { return strings.Contains(m, text) })
			if i >= 0 {
				message = []byte(messages[i])
			}
			return i >= 0
		})
		return message
	}
}
