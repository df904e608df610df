// Package appconfig reads and replaces the agent's configuration file, which is the original's
// application_configuration.json. Start with [Parse].
package appconfig

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/sqldb"
	"github.com/ricstack/ricstack/services/policy-agent/internal/agent"
)

// Config is what the file says.
type Config struct {
	RICs []agent.RICConfig
	// Requests and Responses are the URLs of the DMaaP topics; both or neither is set.
	Requests, Responses string
}

type document struct {
	Config *struct {
		RICs        *[]ricEntry       `json:"ric"`
		Controllers []controllerEntry `json:"controller"`
		Subscribes  map[string]stream `json:"streams_subscribes"`
		Publishes   map[string]stream `json:"streams_publishes"`
	} `json:"config"`
}

type ricEntry struct {
	Name            string   `json:"name"`
	ID              string   `json:"id"`
	RICID           string   `json:"ricId"`
	BaseURL         *string  `json:"baseUrl"`
	ManagedElements []string `json:"managedElementIds"`
	Controller      string   `json:"controller"`
	AdapterClass    string   `json:"customAdapterClass"`
}

type controllerEntry struct {
	Name     string `json:"name"`
	BaseURL  string `json:"baseUrl"`
	User     string `json:"userName"`
	Password string `json:"password"`
}

type stream struct {
	Info struct {
		TopicURL string `json:"topic_url"`
	} `json:"dmaap_info"`
}

// Apply adapts fn to daemon.WatchConfig.
func Apply(fn func(context.Context, Config) error) func(context.Context, []byte) error {
	return func(ctx context.Context, text []byte) error {
		c, err := Parse(text)
		if err != nil {
			return err
		}
		return fn(ctx, c)
	}
}

// Parse checks a file's text. Unknown members are ignored, and a fault is named by its JSON pointer.
func Parse(text []byte) (c Config, err error) {
	var doc document
	if err := jsondoc.Decode(text, &doc); err != nil {
		return c, err
	}
	if doc.Config == nil || doc.Config.RICs == nil {
		return c, jsondoc.Errorf("/config/ric", "is missing")
	}
	controllers, err := parseControllers(doc.Config.Controllers)
	if err != nil {
		return c, err
	}
	if c.RICs, err = parseRICs(*doc.Config.RICs, controllers); err != nil {
		return c, err
	}
	if c.Requests, err = parseStream("streams_subscribes", doc.Config.Subscribes); err != nil {
		return c, err
	}
	if c.Responses, err = parseStream("streams_publishes", doc.Config.Publishes); err != nil {
		return c, err
	}
	if (c.Requests == "") != (c.Responses == "") {
		return c, jsondoc.Errorf("/config", "streams_subscribes and streams_publishes need each other")
	}
	return c, nil
}

func parseControllers(entries []controllerEntry) (map[string]agent.Controller, error) {
	controllers := map[string]agent.Controller{}
	for i, e := range entries {
		at := fmt.Sprintf("/config/controller/%d", i)
		if _, repeated := controllers[e.Name]; repeated || e.Name == "" {
			return nil, jsondoc.Errorf(at+"/name", "is missing, or is that of an earlier controller")
		}
		base, err := baseURL(at, e.BaseURL)
		if err != nil {
			return nil, err
		}
		controllers[e.Name] = agent.Controller{BaseURL: base, User: e.User, Password: e.Password}
	}
	return controllers, nil
}

func parseRICs(entries []ricEntry, controllers map[string]agent.Controller) (rics []agent.RICConfig, _ error) {
	names, urls := map[string]bool{}, map[string]string{}
	for i, e := range entries {
		at, name := fmt.Sprintf("/config/ric/%d", i), cmp.Or(e.Name, e.ID, e.RICID)
		switch {
		case name == "":
			return nil, jsondoc.Errorf(at+"/name", "is missing")
		case sqldb.CheckKey(name) != nil:
			return nil, jsondoc.Errorf(at+"/name", "%v", sqldb.CheckKey(name))
		case names[name]:
			return nil, jsondoc.Errorf(at+"/name", "an earlier RIC is also called %q", name)
		case e.BaseURL == nil: // unlike an empty one, this is probably a misspelt key
			return nil, jsondoc.Errorf(at+"/baseUrl", "is missing")
		}
		names[name] = true
		if strings.TrimSpace(*e.BaseURL) == "" {
			continue
		}
		base, err := baseURL(at, *e.BaseURL)
		if err != nil {
			return nil, err
		}
		if other, taken := urls[base]; taken {
			return nil, jsondoc.Errorf(at+"/baseUrl", "RIC %q has the same URL, and each would delete the other's policies", other)
		}
		urls[base] = name
		controller, known := controllers[e.Controller]
		if !known && e.Controller != "" {
			return nil, jsondoc.Errorf(at+"/controller", "there is no controller %q", e.Controller)
		}
		rics = append(rics, agent.RICConfig{
			Name: name, ManagedElements: e.ManagedElements,
			Access: agent.Access{BaseURL: base, AdapterClass: e.AdapterClass, Controller: controller},
		})
	}
	return rics, nil
}

func baseURL(at, text string) (string, error) {
	text = strings.TrimRight(strings.TrimSpace(text), "/")
	if err := httpcall.CheckURL(text); err != nil {
		return "", jsondoc.Errorf(at+"/baseUrl", "%v", err)
	}
	return text, nil
}

func parseStream(key string, streams map[string]stream) (url string, _ error) {
	if len(streams) > 1 {
		return "", jsondoc.Errorf("/config/"+key, "has %d entries; want one", len(streams))
	}
	for name, s := range streams {
		url = strings.TrimSpace(s.Info.TopicURL)
		if err := httpcall.CheckURL(url); err != nil {
			return "", jsondoc.Errorf(jsondoc.Pointer("config", key, name, "dmaap_info", "topic_url"), "%v", err)
		}
	}
	return url, nil
}
