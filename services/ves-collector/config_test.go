package main

import (
	"crypto/tls"
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"golang.org/x/crypto/bcrypt"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/certtest"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
)

func userWith(name, password string) string {
	hash, _ := bcrypt.GenerateFromPassword([]byte(password), bcrypt.MinCost)
	return name + "," + string(hash)
}

func basic(credentials string) string {
	return "Basic " + base64.StdEncoding.EncodeToString([]byte(credentials))
}

func TestPasswords(t *testing.T) {
	t.Parallel()
	f := start(t, daemontest.Env{"VES_AUTH_METHOD": "certBasicAuth", "VES_AUTH_LIST": userWith("a", "p:w é") + " | " + userWith("b", "other")})
	f.Get("/healthcheck").Want(200)
	for _, right := range []string{"a:p:w é", "a:p:w é", "b:other"} {
		f.WithHeader("Authorization", basic(right)).Post(v7, faultWith()).Want(202)
	}
	wrong := []string{"", "Basic !", "Bearer x", basic("a:p"), basic("a:"), basic("a:other"), basic("c:other"), basic("c:other"), basic(":")}
	for _, header := range wrong {
		f.WithHeader("Authorization", header).Post(v7, faultWith()).
			WantJSON(401, `{"requestError": {"PolicyException": {"messageId": "POL2000", "text": "Unauthorized user"}}}`)
	}
	f.AwaitDropped("requests", "unauthorized", len(wrong))
}

func TestCertificates(t *testing.T) {
	t.Parallel()
	ca, addr := certtest.NewCA(t), child.Loopback(realtest.FreePort(t))
	server := ca.Issue("collector")
	f := start(t, daemontest.Env{
		"HTTPS_ADDR": addr, "TLS_CERT_FILE": server.CertFile, "TLS_KEY_FILE": server.KeyFile, "TLS_CLIENT_CA_FILE": ca.CertFile,
		"VES_AUTH_METHOD": "certBasicAuth", "VES_AUTH_LIST": userWith("a", "pw"),
		"VES_CERT_SUBJECTS_FILE": write(t, "subjects", "# senders\r\n\r\n^CN=gnb-\\d+,O=ricstack$\r\n^CN=java, O=ricstack$\r\nCN=test CA"),
	})
	for _, tc := range []struct {
		name   string
		cert   tls.Certificate
		user   string
		status int
	}{
		{"a listed subject", ca.Issue("gnb-7").Certificate, "", 202},
		{"a subject listed as Java writes it", ca.Issue("java").Certificate, "", 202},
		{"another subject, whose issuer is listed", ca.Issue("gnb-x").Certificate, "", 401},
		{"another subject with a password", ca.Issue("gnb-x").Certificate, "a:pw@", 202},
		{"a password alone", tls.Certificate{}, "a:pw@", 202},
		{"nothing", tls.Certificate{}, "", 401},
		{"a listed subject from another issuer", certtest.NewCA(t).Issue("gnb-7").Certificate, "", 0},
	} {
		client := &http.Client{Transport: &http.Transport{DisableKeepAlives: true, TLSClientConfig: &tls.Config{
			RootCAs: ca.Pool(), GetClientCertificate: func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return &tc.cert, nil },
		}}}
		status := 0
		reply, err := client.Post("https://"+tc.user+addr+v7, "application/json", strings.NewReader(faultWith()))
		if err == nil {
			status = reply.StatusCode
			reply.Body.Close()
		}
		if status != tc.status {
			t.Errorf("%s: got %d, %v; want %d", tc.name, status, err, tc.status)
		}
	}
	f.WithHeader("Authorization", basic("a:pw")).Post(v7, faultWith()).Want(401, "HTTPS port only")
}

func TestConfigurationFiles(t *testing.T) {
	t.Parallel()
	const streams = `{"a": {"dmaap_info": {"topic_url": "http://router/events/%[1]s-a"}}, "b": {"dmaap_info": {"topic_url": "http://router/events/%[1]s-b/"}}}`
	for name, text := range map[string]func(topic string) string{
		"collector.properties": func(topic string) string {
			return "# VES\r\nauth.method = noAuth \r\ncollector.dmaap.streamid=fault=a,b|\\\r\n  syslog=undefined|measurementsForVfScaling=a\r\n" +
				"collector.dmaapfile=" + write(t, "streams.json", fmt.Sprintf(streams, topic))
		},
		"config.json": func(topic string) string {
			return fmt.Sprintf(`{"auth.method": "noAuth", "collector.service.port": 8080, "streams_publishes": `+streams+`,
				"collector.dmaap.streamid": "fault=a,b|measurementsForVfScaling=a"}`, topic)
		},
		"config.yaml": func(topic string) string {
			return fmt.Sprintf("collector.dmaap.streamid: fault=a,b|measurement=a\nstreams_publishes: "+streams, topic)
		},
	} {
		t.Run(name, func(t *testing.T) {
			topic := kafkatest.Topic(t)
			f := start(t, daemontest.Env{"CONFIG_FILE": write(t, name, text(topic)), "VES_TOPICS": "other=" + topic + "-b"})
			for _, domain := range []string{"fault", "measurement", "other"} {
				f.Post(v7, single(event(domain, domain))).Want(202)
			}
			f.Post(v7, single(event("heartbeat", "h"))).Want(400, "no topic")
			a, b := f.kafka.Read(topic+"-a"), f.kafka.Read(topic+"-b")
			f.wantNext(a, "fault")
			f.wantNext(a, "measurement")
			f.wantNext(b, "fault")
			f.wantNext(b, "other")
		})
	}
}

func TestReloadKeepsAuthentication(t *testing.T) {
	t.Parallel()
	path := write(t, "collector.properties", "auth.method=certBasicAuth\nheader.authlist=a,plain-password")
	c := daemontest.Launch(t, service, daemontest.Env{"CONFIG_FILE": path, "KAFKA_BROKERS": kafkatest.Brokers(t), "VES_TOPICS": "fault=" + kafkatest.Topic(t)})
	if reply := c.Await("/readyz", 503, "item 1"); strings.Contains(reply.Body, "plain-password") {
		t.Errorf("/readyz shows the password: %s", reply.Body)
	}
	c.Post(v7, faultWith()).Want(503, "no usable configuration")

	post := func(credentials string) func() int {
		return func() int { return c.WithHeader("Authorization", basic(credentials)).Post(v7, faultWith()).Status }
	}
	write(t, path, "auth.method=certBasicAuth\nheader.authlist="+userWith("a", "old"))
	await.Equal(t, 202, post("a:old"))
	write(t, path, "auth.method=certBasicAuth\nheader.authlist="+userWith("a", "new"))
	await.Equal(t, 401, post("a:old"))
	write(t, path, "collector.dmaap.streamid=fault=a\ncollector.dmaapfile="+write(t, "streams.json", "{}"))
	await.Equal(t, 0, func() float64 { return c.Metric("ricstack_config_reload_ok") })
	if old, current := post("a:old")(), post("a:new")(); old != 401 || current != 202 {
		t.Errorf("with a file that lacks the method, the old password gives %d, and the new %d", old, current)
	}
}

func TestBadSettings(t *testing.T) {
	t.Parallel()
	for want, env := range map[string]daemontest.Env{
		"want noAuth or certBasicAuth": {"VES_AUTH_METHOD": "basic"},
		"would admit nobody":           {"VES_AUTH_METHOD": "certBasicAuth"},
		"no auth.method or":            {"VES_AUTH_LIST": userWith("a", "pw")},
		"line 2 of the certificate":    {"VES_AUTH_METHOD": "certBasicAuth", "VES_CERT_SUBJECTS_FILE": write(t, "subjects", "a\n(")},
		"has no domain":                {"VES_TOPICS": "file-ready"},
		"the topic for fault":          {"VES_TOPICS": "fault=a b"},
		"HTTPS needs both":             {"HTTPS_ADDR": "127.0.0.1:0"},
		"not a JSON schema":            {"VES_SCHEMA_FILE": write(t, "schema.json", `{"type": 1}`)},
	} {
		env["LISTEN_ADDR"], env["KAFKA_BROKERS"] = "127.0.0.1:0", kafkatest.Brokers(t)
		_, err := service.New(daemon.Process{Getenv: func(name string) string { return env[name] }, Stdout: io.Discard, Stderr: io.Discard})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
