package daemon_test

import (
	"os"
	"testing"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/certtest"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/httpcall"
	"github.com/ricstack/ricstack/pkg/realtest"
)

func replace(t *testing.T, path, with string) {
	t.Helper()
	text, err := os.ReadFile(with)
	if err != nil {
		t.Fatal(err)
	}
	write(t, path, string(text))
}

func TestMutualTLSFollowsItsFiles(t *testing.T) {
	t.Parallel()
	ca, next := certtest.NewCA(t), certtest.NewCA(t)
	serverCert, clientCert := ca.Issue("server"), ca.Issue("client")
	server := daemontest.Start(t, locked, daemontest.Env{
		"TLS_CERT_FILE": serverCert.CertFile, "TLS_KEY_FILE": serverCert.KeyFile, "TLS_CLIENT_CA_FILE": ca.CertFile, "TLS_CA_FILE": ca.CertFile,
	})
	call := "/call?url=" + server.URL + "/who"
	anonymous := server.WithTLS(httpcall.TLS{CAFile: ca.CertFile})
	anonymous.Get("/readyz").Want(200)
	anonymous.Get("/who").Want(401, "client certificate")
	foreign := next.Issue("foreign")
	server.WithTLS(httpcall.TLS{CAFile: ca.CertFile, CertFile: foreign.CertFile, KeyFile: foreign.KeyFile}).Get("/who").Want(401)
	daemontest.Start(t, locked, nil).Get(call).Want(502, "unknown authority", "TLS_CA_FILE", "TLS_INSECURE_SKIP_VERIFY=true")
	daemontest.Start(t, locked, daemontest.Env{"TLS_INSECURE_SKIP_VERIFY": "true"}).Get(call).Want(502, "401")
	clientEnv := daemontest.Env{"TLS_CA_FILE": ca.CertFile, "TLS_CLIENT_CERT_FILE": clientCert.CertFile, "TLS_CLIENT_KEY_FILE": clientCert.KeyFile}
	daemontest.Start(t, locked, clientEnv).Get(call).WantText(200, "CN=client,O=ricstack")

	// This one has read the old files, and has no connection yet.
	client := daemontest.Start(t, locked, clientEnv)
	for old, renewed := range map[*certtest.Cert]certtest.Cert{&serverCert: next.Issue("server"), &clientCert: next.Issue("renewed"), &ca: next} {
		replace(t, old.CertFile, renewed.CertFile)
		replace(t, old.KeyFile, renewed.KeyFile)
	}
	await.Equal(t, 200, func() int {
		return server.WithTLS(httpcall.TLS{CAFile: next.CertFile, CertFile: foreign.CertFile, KeyFile: foreign.KeyFile}).Get("/who").Status
	})
	client.Await(call, 200, "CN=renewed")
}

func TestHTTPSOnSecondPort(t *testing.T) {
	t.Parallel()
	ca, port := certtest.NewCA(t), realtest.FreePort(t)
	own := ca.Issue("server")
	d := daemontest.Start(t, locked, daemontest.Env{"TLS_CERT_FILE": own.CertFile, "TLS_KEY_FILE": own.KeyFile, "HTTPS_ADDR": child.Loopback(port)})
	d.Get("/who").Want(200)
	daemontest.NewClient(t, "https://"+child.Loopback(port)).WithTLS(httpcall.TLS{CAFile: ca.CertFile}).Get("/who").Want(200)
	d.Stop()
	if err := child.CheckPort(port); err != nil {
		t.Errorf("after the stop: %v", err)
	}
}
