// Package appconfig joins the collector's settings and its configuration file. Start with [Settings.Load].
package appconfig

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/textfile"
	"github.com/ricstack/ricstack/services/ves-collector/internal/auth"
	"github.com/ricstack/ricstack/services/ves-collector/internal/collector"
)

// Settings win over the file.
type Settings struct {
	File         string `env:"CONFIG_FILE" help:"the original's collector.properties, or the same in JSON or YAML; reloaded when it changes"`
	Topics       string `env:"VES_TOPICS" help:"changes to the map of topics, as notification=file-ready|syslog=logs"`
	AuthMethod   string `env:"VES_AUTH_METHOD" help:"noAuth, the default, or certBasicAuth"`
	Users        string `env:"VES_AUTH_LIST" secret:"true" help:"for certBasicAuth, user,bcrypt-hash pairs joined by |"`
	SubjectsFile string `env:"VES_CERT_SUBJECTS_FILE" help:"for certBasicAuth, a file of regular expressions for the subjects of client certificates"`
}

// A Config is what is in force. It does not change.
type Config struct {
	Topics collector.Topics
	// Guard is nil if anyone may send.
	Guard *auth.Guard
}

// Validate checks the settings, unless they have a file to go with.
func (s Settings) Validate() (err error) {
	if s.File == "" {
		_, err = s.Load(nil, nil)
	}
	return err
}

// Load returns the configuration, given the text of the file and the configuration in force, if any.
func (s Settings) Load(text []byte, previous *Config) (_ *Config, err error) {
	var f file
	if s.File != "" {
		if f, err = parse(s.File, text); err != nil {
			return nil, err
		}
	}
	c := &Config{}
	if c.Topics, err = s.topics(f); err != nil {
		return nil, err
	}
	if c.Guard, err = s.guard(f, previous != nil && previous.Guard != nil); err != nil {
		return nil, err
	}
	return c, nil
}

func (s Settings) topics(f file) (collector.Topics, error) {
	topics, err := f.topics()
	if err != nil {
		return nil, err
	}
	changes, err := collector.ParseTopics(s.Topics)
	if err != nil {
		return nil, fmt.Errorf("VES_TOPICS: %w", err)
	}
	maps.Copy(topics, changes)
	for route, names := range topics {
		topics[route] = slices.Compact(slices.Sorted(slices.Values(names)))
		for _, name := range names {
			if err := kafka.CheckTopic(name); err != nil {
				return nil, fmt.Errorf("the topic for %s: %w", route, err)
			}
		}
	}
	return topics, nil
}

func (s Settings) guard(f file, wasGuarded bool) (_ *auth.Guard, err error) {
	method := cmp.Or(s.AuthMethod, f.AuthMethod)
	switch strings.ToLower(strings.TrimSpace(method)) {
	case "":
		// The default is no authentication, which a forgotten line or a half-written file must not choose.
		if wasGuarded || cmp.Or(s.Users, f.Users, s.SubjectsFile, f.SubjectsFile) != "" {
			return nil, errors.New("there are credentials, but no auth.method or VES_AUTH_METHOD; want certBasicAuth or noAuth")
		}
		return nil, nil
	case "noauth":
		return nil, nil
	case "certbasicauth":
		var subjects []byte
		if path := cmp.Or(s.SubjectsFile, f.SubjectsFile); path != "" {
			if subjects, err = textfile.Read(path); err != nil {
				return nil, fmt.Errorf("the certificate subjects: %w", err)
			}
		}
		return auth.New(cmp.Or(s.Users, f.Users), string(subjects))
	}
	return nil, fmt.Errorf("the authentication method is %q; want noAuth or certBasicAuth", method)
}
