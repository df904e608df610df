package kafkatest

import (
	"context"
	"crypto/tls"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/certtest"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/realtest"
)

// These are tests of package kafka. They are here because they need brokers set up as no other test does.

const user, password = "ric", "s3cret-pw"

var passwordMechanisms = []string{"PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"}

// listeners are the addresses of brokers that want a client certificate, SASL, and SASL within TLS.
type listeners struct{ mutual, sasl, saslTLS string }

func embeddedListeners(t *testing.T, ca, server certtest.Cert) listeners {
	start := func(opts ...kfake.Opt) string {
		cluster, err := kfake.NewCluster(append(opts, kfake.NumBrokers(1), kfake.DefaultNumPartitions(1))...)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(cluster.Close)
		return cluster.ListenAddrs()[0]
	}
	sasl := []kfake.Opt{kfake.EnableSASL()}
	for _, mechanism := range passwordMechanisms {
		sasl = append(sasl, kfake.Superuser(mechanism, user, password))
	}
	certs := []tls.Certificate{server.Certificate}
	return listeners{
		start(kfake.TLS(&tls.Config{Certificates: certs, ClientAuth: tls.RequireAndVerifyClientCert, ClientCAs: ca.Pool()})),
		start(sasl...),
		start(append(sasl, kfake.TLS(&tls.Config{Certificates: certs}))...),
	}
}

func apacheListeners(t *testing.T, ca, server certtest.Cert) listeners {
	s := newServer(t)
	t.Cleanup(s.remove)
	free := func() string { return child.Loopback(realtest.FreePort(t)) }
	l, keystore := listeners{free(), free(), free()}, filepath.Join(s.dir, "keystore.pem")
	key, _ := os.ReadFile(server.KeyFile)
	cert, _ := os.ReadFile(server.CertFile)
	if err := os.WriteFile(keystore, append(key, cert...), 0o600); err != nil {
		t.Fatal(err)
	}
	s.apache.extra = fmt.Sprintf(`listeners=PLAINTEXT://%s,CONTROLLER://%s,SSL://%s,SASL_PLAINTEXT://%s,SASL_SSL://%s
listener.security.protocol.map=CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,SSL:SSL,SASL_PLAINTEXT:SASL_PLAINTEXT,SASL_SSL:SASL_SSL
ssl.keystore.type=PEM
ssl.keystore.location=%s
ssl.truststore.type=PEM
ssl.truststore.location=%s
listener.name.ssl.ssl.client.auth=required
sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256,SCRAM-SHA-512,OAUTHBEARER
`, s.Addr, s.apache.controller, l.mutual, l.sasl, l.saslTLS, keystore, ca.CertFile)
	for _, listener := range []string{"sasl_plaintext", "sasl_ssl"} {
		for mechanism, module := range map[string]string{
			"plain":         fmt.Sprintf("plain.PlainLoginModule required user_%s=%q", user, password),
			"scram-sha-256": "scram.ScramLoginModule required",
			"scram-sha-512": "scram.ScramLoginModule required",
			"oauthbearer":   `oauthbearer.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="broker" unsecuredValidatorRequiredScope="kafka"`,
		} {
			s.apache.extra += fmt.Sprintf("listener.name.%s.%s.sasl.jaas.config=org.apache.kafka.common.security.%s;\n", listener, mechanism, module)
		}
	}
	for _, mechanism := range passwordMechanisms[1:] {
		s.apache.formatArgs = append(s.apache.formatArgs, "--add-scram", fmt.Sprintf("%s=[name=%s,password=%s]", mechanism, user, password))
	}
	s.Start()
	return l
}

// tokenEndpoint grants unsigned tokens, which Kafka's default validator takes, for the scope asked for.
func tokenEndpoint(t *testing.T, lifetime time.Duration) (url string, granted *atomic.Int32) {
	granted = new(atomic.Int32)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if id, secret, _ := r.BasicAuth(); id != user || secret != password || r.FormValue("grant_type") != "client_credentials" {
			http.Error(w, `{"error":"invalid_client"}`, http.StatusUnauthorized)
			return
		}
		claims := fmt.Sprintf(`{"sub":%q,"scope":%q,"exp":%d}`, user, r.FormValue("scope"), time.Now().Add(lifetime).Unix())
		encode := base64.RawURLEncoding.EncodeToString
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprintf(w, `{"access_token":"%s.%s."}`, encode([]byte(`{"alg":"none"}`)), encode([]byte(claims)))
		granted.Add(1)
	}))
	t.Cleanup(server.Close)
	return server.URL, granted
}

func open(t *testing.T, cfg kafka.Config) *Client {
	client, err := kafka.Open(cfg, kafka.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = client.Close() })
	return &Client{client, t}
}

// wantRoundTrip passes a record through the producer and a group's consumer, which connect apart.
func wantRoundTrip(t *testing.T, client *Client) {
	topic, got := Topic(t), make(chan string, 10)
	client.Send(topic, "hello")
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() {
		sub := kafka.Subscription{Topics: []string{topic}, Group: topic, FromStart: true}
		client.Consumer(sub).Run(t.Context(), func(_ context.Context, records []kafka.Record) error {
			got <- string(records[0].Value)
			return nil
		})
	})
	if value := await.Receive(t, got); value != "hello" {
		t.Errorf("got %q", value)
	}
}

// wantRefusal requires that no call succeeds, and that one comes to name the cause.
func wantRefusal(t *testing.T, cfg kafka.Config, cause string) {
	cfg.Timeout = 300 * time.Millisecond
	client := open(t, cfg)
	await.NoError(t, func() error {
		err := client.Ping(t.Context())
		if err == nil || cfg.SASL.Password != "" && strings.Contains(err.Error(), cfg.SASL.Password) {
			t.Fatalf("got %v, want a refusal that does not show the password", err)
		}
		if !strings.Contains(err.Error(), cause) {
			return fmt.Errorf("want %q in: %w", cause, err)
		}
		return nil
	})
}

func TestSecurity(t *testing.T) {
	ca := certtest.NewCA(t)
	start := embeddedListeners
	if realtest.Enabled() {
		start = apacheListeners
	}
	at, own := start(t, ca, ca.Issue("broker")), ca.Issue("client")
	trust, mutual := kafka.TLS{CAFile: ca.CertFile}, kafka.TLS{CAFile: ca.CertFile, CertFile: own.CertFile, KeyFile: own.KeyFile}
	run := func(name string, test func(*testing.T)) {
		t.Run(name, func(t *testing.T) { t.Parallel(); test(t) })
	}

	run("mutual TLS", func(t *testing.T) { wantRoundTrip(t, open(t, kafka.Config{Brokers: at.mutual, TLS: mutual})) })
	run("no client certificate", func(t *testing.T) { wantRefusal(t, kafka.Config{Brokers: at.mutual, TLS: trust}, "certificate") })
	run("a broker of another issuer", func(t *testing.T) {
		cfg := kafka.Config{Brokers: at.mutual, TLS: mutual}
		cfg.TLS.CAFile = certtest.NewCA(t).CertFile
		wantRefusal(t, cfg, "certificate verify failed")
	})
	run("a broker of another name", func(t *testing.T) {
		cfg := kafka.Config{Brokers: strings.Replace(at.mutual, "127.0.0.1", "localhost", 1), TLS: mutual, Properties: "broker.address.family=v4"}
		wantRefusal(t, cfg, "certificate verify failed")
	})
	for _, mechanism := range passwordMechanisms {
		right := kafka.SASL{Mechanism: mechanism, Username: user, Password: password}
		run(mechanism, func(t *testing.T) { wantRoundTrip(t, open(t, kafka.Config{Brokers: at.sasl, SASL: right})) })
		run(mechanism+" in TLS", func(t *testing.T) {
			wantRoundTrip(t, open(t, kafka.Config{Brokers: at.saslTLS, TLS: trust, SASL: right}))
		})
		run(mechanism+" with a wrong password", func(t *testing.T) {
			wantRefusal(t, kafka.Config{Brokers: at.sasl, SASL: kafka.SASL{Mechanism: mechanism, Username: user, Password: "not-" + password}}, "SASL")
		})
	}

	// The embedded broker has no OAUTHBEARER.
	oauth := func(t *testing.T, lifetime time.Duration, secret, scope string) (kafka.Config, *atomic.Int32) {
		realtest.Require(t)
		url, granted := tokenEndpoint(t, lifetime)
		sasl := kafka.SASL{Mechanism: "OAUTHBEARER", Username: user, Password: secret, TokenURL: url, Scope: scope}
		return kafka.Config{Brokers: at.saslTLS, TLS: trust, SASL: sasl}, granted
	}
	run("OAUTHBEARER", func(t *testing.T) {
		cfg, _ := oauth(t, time.Hour, password, "kafka")
		wantRoundTrip(t, open(t, cfg))
	})
	run("OAUTHBEARER renews its token", func(t *testing.T) {
		cfg, granted := oauth(t, 4*time.Second, password, "kafka")
		client := open(t, cfg)
		await.True(t, "a second token", func() bool { return granted.Load() > 1 })
		await.NoError(t, func() error { return client.Ping(t.Context()) })
	})
	run("OAUTHBEARER with a wrong secret", func(t *testing.T) {
		cfg, _ := oauth(t, time.Hour, "not-"+password, "kafka")
		wantRefusal(t, cfg, "token")
	})
	run("OAUTHBEARER with a wrong scope", func(t *testing.T) {
		cfg, _ := oauth(t, time.Hour, password, "other")
		wantRefusal(t, cfg, "SASL")
	})
}
