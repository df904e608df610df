package e2e

import (
	"crypto/tls"
	"io"
	"log"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/certtest"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/pmstore/s3test"
	"github.com/ricstack/ricstack/test/harness"
)

// wantVerified requires that a daemon says why it refuses a server, and takes it once it has the authority.
func wantVerified(t *testing.T, program string, env daemontest.Env, ca certtest.Cert, part string) {
	t.Helper()
	d := harness.NewDaemon(t, program, env)
	d.Launch()
	d.Await("/readyz", 503, part, "certificate signed by unknown authority")
	d.Kill()
	d.Env["TLS_CA_FILE"] = ca.CertFile
	d.Start()
}

func TestS3OverTLS(t *testing.T) {
	t.Parallel()
	ca, env := certtest.NewCA(t), s3test.Start(t)
	plain, err := url.Parse(env["S3_ENDPOINT"])
	if err != nil {
		t.Fatal(err)
	}
	front := httptest.NewUnstartedServer(httputil.NewSingleHostReverseProxy(plain))
	front.TLS, front.Config.ErrorLog = &tls.Config{Certificates: []tls.Certificate{ca.Issue("s3").Certificate}}, log.New(io.Discard, "", 0)
	front.StartTLS()
	t.Cleanup(front.Close)
	env["S3_ENDPOINT"], env["ICS_URL"], env["KAFKA_BROKERS"] = front.URL, harness.StartDaemon(t, "ics", nil).URL, kafkatest.NewServer(t).Addr
	for _, program := range []string{"pm-collector", "pm-producer"} {
		wantVerified(t, program, env, ca, " store")
	}
}

func TestNATSOverTLS(t *testing.T) {
	t.Parallel()
	ca := certtest.NewCA(t)
	nats, err := server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, NoLog: true,
		TLSConfig: &tls.Config{Certificates: []tls.Certificate{ca.Issue("nats").Certificate}}, TLSTimeout: await.Timeout.Seconds(),
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(nats.Shutdown)
	nats.Start()
	if !nats.ReadyForConnections(await.Timeout) {
		t.Fatal("NATS did not start")
	}
	wantVerified(t, "e2-sim", daemontest.Env{"NATS_URL": nats.ClientURL()}, ca, "NATS")
}
