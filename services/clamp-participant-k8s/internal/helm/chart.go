package helm

import (
	"bytes"
	"maps"
	"regexp"
	"slices"
	"strings"

	chart "helm.sh/helm/v4/pkg/chart/v2"
	"helm.sh/helm/v4/pkg/chart/v2/loader"
	"helm.sh/helm/v4/pkg/strvals"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/fault"
	"github.com/ricstack/ricstack/pkg/textfile"
	"github.com/ricstack/ricstack/pkg/yamldoc"
	"github.com/ricstack/ricstack/services/clamp-participant-k8s/internal/charts"
)

func (*Cluster) Inspect(c charts.Chart) (clamp.ID, error) {
	loaded, _, err := load(c)
	if err != nil {
		return clamp.ID{}, err
	}
	return clamp.ID{Name: loaded.Metadata.Name, Version: loaded.Metadata.Version}, nil
}

var plainValue = strings.NewReplacer(`\`, `\\`, `,`, `\,`)

// load reads the archive in memory, where the SDK refuses paths that leave the chart and bounds the
// unpacked size, and puts the overrides on top of the values file.
func load(c charts.Chart) (*chart.Chart, map[string]any, error) {
	loaded, err := loader.LoadArchive(bytes.NewReader(c.Archive))
	if err != nil {
		return nil, nil, fault.New(charts.ErrInvalid, "the chart's archive: %w", err)
	}
	if loaded.Metadata.Type == "library" {
		return nil, nil, fault.New(charts.ErrInvalid, "%s is a library chart, which cannot be installed", loaded.Name())
	}
	for _, needed := range loaded.Metadata.Dependencies {
		if !slices.ContainsFunc(loaded.Dependencies(), func(d *chart.Chart) bool { return d.Name() == needed.Name }) {
			return nil, nil, fault.New(charts.ErrInvalid, "the chart's archive lacks its dependency %s", needed.Name)
		}
	}
	var values map[string]any
	text, err := textfile.Decode(c.Values)
	if err == nil {
		values, err = loader.LoadValues(bytes.NewReader(text))
	}
	if err != nil {
		return nil, nil, fault.New(charts.ErrInvalid, "the values file: %w", err)
	}
	for _, key := range slices.Sorted(maps.Keys(c.Overrides)) {
		// One parameter sets one value: only in a {list} does a comma separate.
		value := string(c.Overrides[key])
		if !strings.HasPrefix(value, "{") || strings.IndexByte(value, '}') != len(value)-1 {
			value = plainValue.Replace(value)
			if strings.HasPrefix(value, "{") {
				value = `\` + value
			}
		}
		if strings.ContainsAny(key, "=,") || strvals.ParseInto(key+"="+value, values) != nil {
			return nil, nil, fault.New(charts.ErrInvalid, "overrideParams: %q cannot be set", key)
		}
	}
	return loaded, values, nil
}

var knownDraft = regexp.MustCompile(`^https?://json-schema\.org/(draft-0[467]/|draft/(2019-09|2020-12)/)?schema#?$`)

// selfContained reports whether the schemas of a chart and its subcharts can be checked without
// following a reference, which the SDK would do to any file or URL.
func selfContained(c *chart.Chart) bool {
	schema, err := yamldoc.Parse(c.Schema)
	return err == nil && !refersOut(schema) && !slices.ContainsFunc(c.Dependencies(), func(d *chart.Chart) bool { return !selfContained(d) })
}

func refersOut(n *yamldoc.Node) bool {
	return slices.ContainsFunc(n.Items, refersOut) || slices.ContainsFunc(n.Members, func(m yamldoc.Member) bool {
		switch {
		case !m.Value.Is(yamldoc.String):
			return refersOut(m.Value)
		case m.Key == "$schema":
			return !knownDraft.MatchString(m.Value.Text)
		}
		return slices.Contains([]string{"$ref", "$dynamicRef", "$recursiveRef"}, m.Key) && !strings.HasPrefix(m.Value.Text, "#")
	})
}
