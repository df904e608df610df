package kafka_test

import (
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/settings"
)

type env map[string]string

func (e env) config() (cfg kafka.Config, _ error) {
	err := settings.FromEnv(func(name string) string { return e[name] }, &cfg)
	return cfg, err
}

func TestSettings(t *testing.T) {
	const list = "PLAINTEXT://a:1, [::1]:2"
	if cfg, err := (env{"KAFKA_BOOTSTRAP_SERVERS": list}).config(); err != nil || cfg.Brokers != list {
		t.Errorf("got %+v, %v", cfg, err)
	}
	for want, e := range map[string]env{
		"want host:port":                   {"KAFKA_BROKERS": "user:hunter2@kafka"},
		"KAFKA_BROKERS":                    {"KAFKA_BROKERS": "a:1,kafka:99999"},
		"KAFKA_TLS_KEY_FILE go together":   {"KAFKA_TLS_CERT_FILE": "c"},
		"want one of PLAIN":                {"KAFKA_SASL_USERNAME": "u", "KAFKA_SASL_PASSWORD": "hunter2"},
		"needs KAFKA_SASL_USERNAME":        {"KAFKA_SASL_MECHANISM": "plain"},
		"KAFKA_SASL_TOKEN_URL go together": {"KAFKA_SASL_MECHANISM": "OAUTHBEARER", "KAFKA_SASL_USERNAME": "u", "KAFKA_SASL_PASSWORD": "hunter2"},
		"KAFKA_PROPERTIES: item 2":         {"KAFKA_PROPERTIES": "a=b;hunter2"},
		"KAFKA_MAX_MESSAGE_BYTES must be":  {"KAFKA_MAX_MESSAGE_BYTES": "1"},
		"KAFKA_PARTITIONS must not be":     {"KAFKA_PARTITIONS": "-1"},
	} {
		if _, err := e.config(); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("got %v, want %q and no secret", err, want)
		}
	}
	for want, cfg := range map[string]kafka.Config{
		"no.such.property": {Properties: "no.such.property=1"},
		"ssl.ca.location":  {TLS: kafka.TLS{CAFile: t.TempDir() + "/missing"}},
	} {
		if _, err := kafka.Open(cfg, kafka.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCredentialsStayWithTheirBrokers(t *testing.T) {
	own := kafka.Config{Brokers: "a:1,b:1", TLS: kafka.TLS{Enabled: true}, SASL: kafka.SASL{Password: "p"}, Properties: "x=y", Partitions: 3}
	for brokers, want := range map[string]kafka.Config{
		"":           own,
		"b:1":        own,
		"a:1,evil:1": {Brokers: "a:1,evil:1", Partitions: 3},
	} {
		if got := own.At(brokers); got != want {
			t.Errorf("At(%q) = %+v", brokers, got)
		}
	}
}
