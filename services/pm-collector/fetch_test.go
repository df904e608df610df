package main

import (
	"crypto/tls"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/pm/pmgen"
	"github.com/ricstack/ricstack/pkg/realtest"
)

const fileName = "A20240515.0700+0100-0715+0100_ME=1,x.xml.gz"

func (f *fixture) wantFetched(source, folder string) {
	f.t.Helper()
	f.announce(source, folder+"/"+fileName)
	f.wantReport(source + "/" + fileName + ".json.gz")
	if f.stored(f.store.XML, source+"/"+fileName) != sample {
		f.t.Errorf("%s: the file has changed on its way", source)
	}
}

func TestFetchProtocols(t *testing.T) {
	t.Parallel()
	n := newNode(t)
	n.write(fileName, sample)
	n.write("aborted.xml", sample)
	key, _ := newSSHKey()
	f := start(t, daemontest.Env{"FETCH_CA_FILE": n.certFile})
	for _, c := range []struct{ protocol, folder, missing, refused string }{
		{"http", n.http, "404 Not Found", "401 Unauthorized"},
		{"https", n.https, "404 Not Found", "401 Unauthorized"},
		{"sftp", n.sftp(func() ssh.Signer { return key }), "does not exist", "unable to authenticate"},
		{"ftpes", n.ftpes(), "550", "the password is not ***"},
	} {
		f.wantFetched(c.protocol, c.folder)
		f.announce(c.protocol, c.folder+"/missing.xml")
		f.wantDeadLetter("fetch_failed", c.missing)
		f.announce("other", strings.Replace(c.folder, "word@", "wrong@", 1)+"/"+fileName)
		f.wantDeadLetter("fetch_failed", c.refused)
	}
	f.announce("ftpes", n.ftpes()+"/aborted.xml")
	f.wantDeadLetter("fetch_failed", "426")
}

func TestOpenSSHAndVsftpd(t *testing.T) {
	realtest.Require(t)
	t.Parallel()
	n := newNode(t)
	n.write(fileName, sample)
	folder, keyFile := n.openSSH()
	f := start(t, daemontest.Env{"FETCH_CA_FILE": n.certFile, "SFTP_KEY_FILE": keyFile})
	f.wantFetched("openssh", folder)
	f.wantFetched("openssh-again", folder)
	f.wantFetched("vsftpd", n.vsftpd())
}

func TestNodesAreVerified(t *testing.T) {
	t.Parallel()
	n := newNode(t)
	n.write(fileName, sample)
	var key atomic.Value
	replaceKey := func() { signer, _ := newSSHKey(); key.Store(signer) }
	replaceKey()
	sftp, ftpes := n.sftp(func() ssh.Signer { return key.Load().(ssh.Signer) }), n.ftpes()

	f := start(t, nil)
	for _, folder := range []string{n.https, ftpes} {
		f.announce("tls", folder+"/"+fileName)
		f.wantDeadLetter("fetch_failed", "unknown authority")
	}
	f.wantFetched("first", sftp)
	remembered := filepath.Join(f.env["DATA_DIR"], "known_hosts")
	strict := start(t, daemontest.Env{"SFTP_KNOWN_HOSTS": remembered})
	strict.wantFetched("listed", sftp)

	replaceKey()
	for _, collector := range []*fixture{f, strict} {
		collector.announce("changed", sftp+"/"+fileName)
		collector.wantDeadLetter("fetch_failed", "is not the one in")
	}
	must(0, os.Truncate(remembered, 0))
	strict.announce("unlisted", sftp+"/"+fileName)
	strict.wantDeadLetter("fetch_failed", "is not in")
	f.wantFetched("forgotten", sftp)

	careless := start(t, daemontest.Env{"FETCH_INSECURE": "true"})
	careless.wantFetched("https", n.https)
}

func TestFetchWithClientCertificate(t *testing.T) {
	t.Parallel()
	n := newNode(t)
	n.write(fileName, sample)
	n.tls.ClientAuth = tls.RequireAnyClientCert
	folder := n.ftpes()
	f := start(t, daemontest.Env{"FETCH_CA_FILE": n.certFile})
	f.announce("n", folder+"/"+fileName)
	f.wantDeadLetter("fetch_failed", "")
	start(t, daemontest.Env{"FETCH_CA_FILE": n.certFile, "FETCH_CERT_FILE": n.certFile, "FETCH_KEY_FILE": n.keyFile}).wantFetched("n", folder)
}

func TestFetchesObeyTheAllowList(t *testing.T) {
	t.Parallel()
	n := newNode(t)
	n.write(fileName, sample)
	redirector := httptest.NewServer(http.RedirectHandler(n.https+"/"+fileName, http.StatusFound))
	defer redirector.Close()
	key := must(ssh.NewSignerFromKey(n.tls.Certificates[0].PrivateKey))
	listed, unlisted := n.sftp(func() ssh.Signer { return key }), n.ftpes()
	host, _ := url.Parse(listed)
	f := start(t, daemontest.Env{"TLS_CA_FILE": n.certFile, "ALLOWED_URLS": redirector.URL + ",sftp://" + host.Host})
	for _, folder := range []string{n.https, unlisted, redirector.URL} {
		f.announce("n", folder+"/"+fileName)
		f.wantDeadLetter("fetch_failed", "is not in ALLOWED_URLS")
	}
	f.wantFetched("n", listed)
}

func TestFetchRetries(t *testing.T) {
	t.Parallel()
	var calls atomic.Int64
	url := daemontest.Serve(t, func(w http.ResponseWriter, _ *http.Request) {
		if calls.Add(1) < 6 { // an answer that breaks off
			w.Header().Set("Content-Length", "1000000")
		}
		_, _ = w.Write([]byte(sample))
	})
	f := start(t, nil)
	f.announce("n", url+"/"+fileName)
	f.wantDeadLetter("fetch_failed", "unexpected EOF")
	if calls.Load() != 3 {
		t.Errorf("%d attempts", calls.Load())
	}
	f.wantFetched("n", url)
}

func TestFetchTimeout(t *testing.T) {
	t.Parallel()
	addr := newNode(t).listen(func(net.Conn) { <-t.Context().Done() })
	f := start(t, daemontest.Env{"FETCH_TIMEOUT": "100ms", "FETCH_RETRIES": "0"})
	for _, scheme := range []string{"http", "https", "sftp", "ftpes"} {
		f.announce("n", scheme+"://"+login+addr+"/a.xml")
		f.wantDeadLetter("fetch_failed", "timeout")
	}
}

func TestSlowNodeDelaysNoOther(t *testing.T) {
	t.Parallel()
	var answering atomic.Bool
	asked := make(chan bool, 10)
	slow := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		asked <- true
		if !answering.Load() {
			daemontest.Hang(w, r)
		}
		_, _ = w.Write([]byte(sample))
	})
	n := newNode(t)
	n.write(fileName, sample)
	f := start(t, nil)
	f.announce("slow", slow+"/"+fileName)
	await.Receive(t, asked)
	f.wantFetched("quick", n.http)

	f.Stop()
	answering.Store(true)
	f.Instance = daemontest.Start(t, service, f.env)
	f.wantReport("slow/" + fileName + ".json.gz")
	f.AwaitDropped("files", "duplicate", 1)
}

func TestFetchesAreLimitedForEachHost(t *testing.T) {
	t.Parallel()
	const limit, nodes = 8, 80 // more nodes than there are workers
	var inProgress atomic.Int32
	proceed := make(chan struct{})
	shared := daemontest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		defer inProgress.Add(-1)
		if inProgress.Add(1) > limit {
			w.WriteHeader(http.StatusServiceUnavailable)
			return
		}
		select {
		case <-proceed:
			_ = pmgen.Node{Name: "n", Start: time.Unix(0, 0)}.Write(w)
		case <-r.Context().Done():
		}
	})
	f := start(t, daemontest.Env{"FETCH_RETRIES": "0"})
	for i := range nodes {
		f.announce(fmt.Sprint("n", i), shared+"/a.xml")
	}
	other := newNode(t)
	other.write(fileName, sample)
	f.wantFetched("other", other.http)
	await.Equal(t, limit, inProgress.Load)
	close(proceed)
	await.Equal(t, nodes+1, func() float64 { return f.Metric("ricstack_pm_reports_total") })
}

func TestNodesShareOneOpenSSHServer(t *testing.T) {
	realtest.Require(t)
	t.Parallel()
	const nodes = 64 // as many as there are workers, and far past the default MaxStartups
	n := newNode(t)
	n.write(fileName, sample)
	url, keyFile := n.openSSH()
	f := start(t, daemontest.Env{"SFTP_KEY_FILE": keyFile, "FETCH_RETRIES": "0"})
	var events []string
	for i := range nodes {
		events = append(events, fileReady(fmt.Sprint("n", i), fileName, url+"/"+fileName))
	}
	f.send(events...)
	for range nodes {
		select {
		case letter := <-f.letters:
			t.Fatalf("got the dead letter %s", letter.Value)
		case <-f.newFiles:
		case <-time.After(await.Timeout):
			t.Fatal("a report is missing")
		}
	}
}
