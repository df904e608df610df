package appconfig

import (
	"bytes"
	"errors"
	"fmt"
	"net/url"
	"path"
	"path/filepath"
	"strings"

	"github.com/magiconair/properties"

	"github.com/ricstack/ricstack/pkg/jsondoc"
	"github.com/ricstack/ricstack/pkg/textfile"
	"github.com/ricstack/ricstack/pkg/yamldoc"
	"github.com/ricstack/ricstack/services/ves-collector/internal/collector"
)

// file is the original's configuration: collector.properties, or the same names in JSON or YAML, as its
// Helm chart has them. Its other settings are ignored.
type file struct {
	AuthMethod   string            `json:"auth.method"`
	Users        string            `json:"header.authlist"`
	SubjectsFile string            `json:"collector.cert.subject.matcher"`
	StreamIDs    string            `json:"collector.dmaap.streamid"`
	StreamsFile  string            `json:"collector.dmaapfile"`
	Streams      map[string]stream `json:"streams_publishes"`
}

type stream struct {
	Info struct {
		URL string `json:"topic_url"`
	} `json:"dmaap_info"`
}

func parse(name string, text []byte) (f file, err error) {
	switch {
	case bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")):
		err = jsondoc.Decode(text, &f)
	case strings.EqualFold(filepath.Ext(name), ".yaml") || strings.EqualFold(filepath.Ext(name), ".yml"):
		err = yamldoc.Decode(text, &f)
	default:
		loader := properties.Loader{Encoding: properties.UTF8, DisableExpansion: true}
		p, err := loader.LoadBytes(text)
		if err != nil {
			return f, err
		}
		get := func(key string) string { return strings.TrimSpace(p.GetString(key, "")) }
		f = file{
			AuthMethod: get("auth.method"), Users: get("header.authlist"), SubjectsFile: get("collector.cert.subject.matcher"),
			StreamIDs: get("collector.dmaap.streamid"), StreamsFile: get("collector.dmaapfile"),
		}
	}
	// Almost any text passes for properties, and the wrong file must not leave the collector open.
	if err == nil && f.AuthMethod == "" && f.StreamIDs == "" {
		err = errors.New("it has neither auth.method nor collector.dmaap.streamid")
	}
	return f, err
}

// topics follows each domain to its streams, and each stream to the topic in its URL.
func (f file) topics() (collector.Topics, error) {
	if f.StreamIDs == "" {
		return collector.DefaultTopics(), nil
	}
	streamsOf, err := collector.ParseTopics(f.StreamIDs)
	if err != nil {
		return nil, fmt.Errorf("collector.dmaap.streamid: %w", err)
	}
	if f.Streams == nil {
		if f.StreamsFile == "" {
			return nil, errors.New("collector.dmaap.streamid needs streams_publishes or collector.dmaapfile")
		}
		text, err := textfile.Read(f.StreamsFile)
		if err == nil {
			err = jsondoc.Decode(text, &f.Streams)
		}
		if err != nil {
			return nil, fmt.Errorf("collector.dmaapfile: %w", err)
		}
	}
	topics := collector.Topics{}
	for route, names := range streamsOf {
		for _, name := range names {
			// The original's own files name streams that they do not define. Their events are refused.
			s, defined := f.Streams[name]
			if !defined {
				continue
			}
			u, err := url.Parse(s.Info.URL)
			if err != nil || !strings.Contains(u.Path, "/events/") {
				return nil, fmt.Errorf("the stream %s: want a dmaap_info.topic_url that ends in /events/TOPIC", name)
			}
			topics[route] = append(topics[route], path.Base(u.Path))
		}
	}
	// The original's own files lack the name that version 7 gives this domain.
	if _, named := streamsOf["measurement"]; !named {
		topics["measurement"] = topics["measurementsForVfScaling"]
	}
	return topics, nil
}
