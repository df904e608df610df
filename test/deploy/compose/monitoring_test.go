package compose

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/test/deploy"
	"github.com/ricstack/ricstack/test/harness"
)

type scrapeConfig struct {
	Job       string                     `yaml:"job_name"`
	Scheme    string                     `yaml:"scheme"`
	Discovery []struct{ Files []string } `yaml:"file_sd_configs"`
	TLS       struct {
		CA string `yaml:"ca_file"`
	} `yaml:"tls_config"`
	Auth struct {
		Username string
		Password string `yaml:"password_file"`
	} `yaml:"basic_auth"`
}

// config returns the text that Compose puts at a path in a service's container.
func (h *host) config(service, path string) string {
	for _, c := range h.project.Services[service].Configs {
		if c.Target == path {
			return h.translate(service, h.project.Configs[c.Source].Content)
		}
	}
	h.t.Fatalf("%s has no config at %s", service, path)
	return ""
}

// metrics has the names of each metric's labels.
type metrics map[string][]string

// scrape does once what the service prometheus is configured to do. That must reach every daemon.
func (h *host) scrape() metrics {
	t, file := h.t, strings.TrimPrefix(h.args("prometheus", h.project.Services["prometheus"].Command)[0], "--config.file=")
	var config struct {
		Jobs []scrapeConfig `yaml:"scrape_configs"`
	}
	h.must(yaml.Unmarshal([]byte(harness.ReadFile(t, file)), &config))
	job := config.Jobs[0]
	var groups []struct{ Targets []string }
	h.must(yaml.Unmarshal([]byte(h.config("prometheus", job.Discovery[0].Files[0])), &groups))

	scheme, roots := "http://", x509.NewCertPool()
	if job.Scheme == "https" {
		scheme = "https://" + job.Auth.Username + ":" + strings.TrimSpace(harness.ReadFile(t, job.Auth.Password)) + "@"
		roots.AppendCertsFromPEM([]byte(harness.ReadFile(t, job.TLS.CA)))
	}
	client := &http.Client{Timeout: await.Timeout, Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, DisableKeepAlives: true}}
	get := func(address string, body io.Writer) {
		answer, err := client.Get(scheme + address)
		h.must(err)
		defer answer.Body.Close()
		_, err = io.Copy(body, answer.Body)
		h.must(err)
	}
	get(h.translate("prometheus", "gateway:9090/no-such-route"), io.Discard) // so that there is a drop to export
	var all strings.Builder
	for _, group := range groups {
		for _, target := range group.Targets {
			get(target+"/metrics", &all)
		}
	}
	for name, s := range h.project.Services {
		if isDaemon(s) && !strings.Contains(all.String(), `ricstack_build_info{daemon="`+name+`"`) {
			t.Errorf("Prometheus gets nothing from %s", name)
		}
	}

	found := metrics{"up": nil}
	for _, sample := range regexp.MustCompile(`(?m)^(\w+)(.*)`).FindAllStringSubmatch(all.String(), -1) {
		found[sample[1]] = append(found[sample[1]], submatches(`(\w+)="`, sample[2])...)
	}
	return found
}

func submatches(pattern, text string) (list []string) {
	for _, m := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		list = append(list, m[1])
	}
	return list
}

// checkDashboard requires that each name in a query or its legend is PromQL's, a metric, or a label of that query's metrics.
func checkDashboard(t *testing.T, exported metrics) {
	var dashboard struct {
		Panels []struct {
			Title      string
			Datasource struct{ UID string }
			Targets    []struct{ Expr, LegendFormat string }
		}
	}
	if err := json.Unmarshal([]byte(harness.ReadFile(t, deploy.Path("grafana/dashboards/ricstack.json"))), &dashboard); err != nil || len(dashboard.Panels) == 0 {
		t.Fatalf("the dashboard has no panels: %v", err)
	}
	sources := harness.ReadFile(t, deploy.Path("grafana/datasources/prometheus.yaml"))
	for _, panel := range dashboard.Panels {
		if !strings.Contains(sources, "uid: "+panel.Datasource.UID+"\n") {
			t.Errorf("%s: there is no data source %q", panel.Title, panel.Datasource.UID)
		}
		for _, query := range panel.Targets {
			words := submatches(`([a-z]\w*)`, regexp.MustCompile(`"[^"]*"|\[[^]]*]`).ReplaceAllString(query.Expr, ""))
			known := strings.Fields("sum max count by or vector rate histogram_quantile job instance optional")
			for _, word := range words {
				if labels, ok := exported[word]; ok {
					known = append(append(known, word), labels...)
				}
			}
			for _, word := range append(words, submatches(`{{(\w+)}}`, query.LegendFormat)...) {
				if !slices.Contains(known, word) {
					t.Errorf("%s: no daemon exports %s, for %s", panel.Title, word, query.Expr)
				}
			}
		}
	}
}
