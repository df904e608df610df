package kafka

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"time"

	rdkafka "github.com/confluentinc/confluent-kafka-go/v2/kafka"
)

const (
	// DefaultMaxMessageBytes is the largest record that a client sends unless it is told otherwise.
	// The broker has a limit of its own, which is about 1 MiB in a stock Apache Kafka.
	DefaultMaxMessageBytes = 32 << 20
	// defaultTimeout lets a publish end within the 20 s that a stopping daemon gives its requests.
	defaultTimeout = 15 * time.Second
)

// Config says where the brokers are and how to reach them. Its fields are tagged for package settings,
// so a daemon embeds it in its own settings. Only Brokers is needed.
type Config struct {
	Brokers string `env:"KAFKA_BROKERS,KAFKA_BOOTSTRAP_SERVERS" help:"Kafka's bootstrap servers, as host:port,host:port"`
	TLS     TLS
	SASL    SASL

	Partitions      int           `env:"KAFKA_PARTITIONS" help:"partitions of a topic that has to be created; 0 leaves it to the broker"`
	Replicas        int           `env:"KAFKA_REPLICATION_FACTOR" help:"replicas of a topic that has to be created; 0 leaves it to the broker"`
	MaxMessageBytes int           `env:"KAFKA_MAX_MESSAGE_BYTES" help:"the largest record to send; 0 means 32 MiB"`
	Timeout         time.Duration `env:"KAFKA_TIMEOUT" help:"how long a publish or another request may take; 0 means 15s"`
	Properties      string        `env:"KAFKA_PROPERTIES" help:"further librdkafka properties, as name=value;name=value"`
}

// TLS is in use if any of its fields is set. The broker's certificate and name are verified.
type TLS struct {
	Enabled     bool   `env:"KAFKA_TLS" help:"reach Kafka over TLS; any KAFKA_TLS_ file implies it"`
	CAFile      string `env:"KAFKA_TLS_CA_FILE" help:"PEM certificates to trust in place of the system's"`
	CertFile    string `env:"KAFKA_TLS_CERT_FILE" help:"the PEM client certificate"`
	KeyFile     string `env:"KAFKA_TLS_KEY_FILE" help:"the client certificate's PEM key"`
	KeyPassword string `env:"KAFKA_TLS_KEY_PASSWORD" secret:"true" help:"that key's password, if it is encrypted"`
}

// SASL is in use if it names a mechanism. With OAUTHBEARER, Username and Password are the id and
// secret of an OAuth client, and tokens are fetched from TokenURL and renewed before they expire.
type SASL struct {
	Mechanism string `env:"KAFKA_SASL_MECHANISM" help:"PLAIN, SCRAM-SHA-256, SCRAM-SHA-512 or OAUTHBEARER"`
	Username  string `env:"KAFKA_SASL_USERNAME" help:"the user, or the OAuth client's id"`
	Password  string `env:"KAFKA_SASL_PASSWORD" secret:"true" help:"the password, or the OAuth client's secret"`
	TokenURL  string `env:"KAFKA_SASL_TOKEN_URL" help:"for OAUTHBEARER, the token endpoint of the client credentials grant"`
	Scope     string `env:"KAFKA_SASL_SCOPE" help:"for OAUTHBEARER, the scope to ask for"`
}

const oauthBearer = "OAUTHBEARER"

var mechanisms = []string{"PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512", oauthBearer}

// Validate reports every setting that cannot work, by the name of its variable.
func (c Config) Validate() error {
	var errs []error
	check := func(ok bool, format string, args ...any) {
		if !ok {
			errs = append(errs, fmt.Errorf(format, args...))
		}
	}
	for _, server := range servers(c.Brokers) {
		host, port, err := net.SplitHostPort(server)
		if err == nil {
			_, err = net.LookupPort("tcp", port)
		}
		check(err == nil && host != "" && port != "" && !strings.ContainsAny(host, "/@"), "KAFKA_BROKERS: want host:port,host:port")
	}
	check((c.TLS.CertFile == "") == (c.TLS.KeyFile == ""), "KAFKA_TLS_CERT_FILE and KAFKA_TLS_KEY_FILE go together")
	if c.SASL != (SASL{}) {
		mechanism := strings.ToUpper(c.SASL.Mechanism)
		check(slices.Contains(mechanisms, mechanism), "KAFKA_SASL_MECHANISM=%q: want one of %s", c.SASL.Mechanism, strings.Join(mechanisms, ", "))
		check(c.SASL.Username != "" && c.SASL.Password != "", "SASL needs KAFKA_SASL_USERNAME and KAFKA_SASL_PASSWORD")
		check((mechanism == oauthBearer) == (c.SASL.TokenURL != ""), "KAFKA_SASL_MECHANISM=OAUTHBEARER and KAFKA_SASL_TOKEN_URL go together")
	}
	check(c.Partitions >= 0, "KAFKA_PARTITIONS must not be negative")
	check(c.Replicas >= 0, "KAFKA_REPLICATION_FACTOR must not be negative")
	check(c.MaxMessageBytes == 0 || c.MaxMessageBytes >= 1000 && c.MaxMessageBytes <= 1e9, "KAFKA_MAX_MESSAGE_BYTES must be from 1000 to 1000000000")
	check(c.Timeout == 0 || c.Timeout >= 100*time.Millisecond, "KAFKA_TIMEOUT must be at least 100ms")
	_, err := c.extraProperties()
	return errors.Join(append(errs, err)...)
}

// At returns the settings for brokers that someone else named, such as the owner of a job. TLS and
// SASL carry over only if those are all among c's own, so that no stranger is sent the credentials.
// An empty list means c's own.
func (c Config) At(brokers string) Config {
	own := servers(c.Brokers)
	if !slices.ContainsFunc(servers(brokers), func(s string) bool { return !slices.Contains(own, s) }) {
		return c
	}
	c.Brokers, c.TLS, c.SASL, c.Properties = brokers, TLS{}, SASL{}, ""
	return c
}

// servers splits a list. A leading PLAINTEXT:// or the like, copied from a broker's listeners, is
// dropped, as Java clients do.
func servers(list string) []string {
	found := strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r <= ' ' })
	for i, server := range found {
		if _, rest, ok := strings.Cut(server, "://"); ok {
			found[i] = rest
		}
	}
	return found
}

func (c Config) timeout() time.Duration { return cmp.Or(c.Timeout, defaultTimeout) }

func (c Config) extraProperties() (map[string]string, error) {
	extra := map[string]string{}
	for i, pair := range strings.Split(c.Properties, ";") {
		if strings.TrimSpace(pair) == "" {
			continue
		}
		name, value, ok := strings.Cut(pair, "=")
		name = strings.TrimSpace(name)
		if !ok || name == "" || strings.HasPrefix(name, "go.") {
			return nil, fmt.Errorf("KAFKA_PROPERTIES: item %d is not a librdkafka name=value", i+1)
		}
		extra[name] = strings.TrimSpace(value)
	}
	return extra, nil
}

// properties returns what every connection has, then own, then the user's.
func (c Config) properties(clientID string, own rdkafka.ConfigMap) *rdkafka.ConfigMap {
	p := rdkafka.ConfigMap{
		"bootstrap.servers":        strings.Join(servers(c.Brokers), ","),
		"client.id":                clientID,
		"log_level":                0, // it would write to stderr; failures also arrive as events
		"allow.auto.create.topics": false,
		"enable.metrics.push":      false,
		"socket.keepalive.enable":  true,
		"socket.nagle.disable":     true,
		"reconnect.backoff.max.ms": 1000,
	}
	protocol := "plaintext"
	if c.TLS != (TLS{}) {
		protocol = "ssl"
	}
	optional := map[string]string{
		"ssl.ca.location":          c.TLS.CAFile,
		"ssl.certificate.location": c.TLS.CertFile,
		"ssl.key.location":         c.TLS.KeyFile,
		"ssl.key.password":         c.TLS.KeyPassword,
	}
	if mechanism := strings.ToUpper(c.SASL.Mechanism); mechanism != "" {
		protocol = "sasl_" + protocol
		p["sasl.mechanism"] = mechanism
		if mechanism == oauthBearer {
			p["sasl.oauthbearer.method"] = "oidc"
			p["sasl.oauthbearer.token.endpoint.url"] = c.SASL.TokenURL
			p["sasl.oauthbearer.client.id"] = c.SASL.Username
			p["sasl.oauthbearer.client.secret"] = c.SASL.Password
			optional["sasl.oauthbearer.scope"] = c.SASL.Scope
		} else {
			p["sasl.username"], p["sasl.password"] = c.SASL.Username, c.SASL.Password
		}
	}
	p["security.protocol"] = protocol
	for name, value := range optional {
		if value != "" {
			p[name] = value
		}
	}
	for name, value := range own {
		p[name] = value
	}
	extra, _ := c.extraProperties() // Open has validated them
	for name, value := range extra {
		p[name] = value
	}
	return &p
}
