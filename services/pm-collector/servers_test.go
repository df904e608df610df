package main

import (
	"cmp"
	"crypto/ed25519"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/textproto"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/sftptest"
)

const (
	password = "s3cret/word"
	login    = "oam:s3cret%2Fword@"
)

// A node serves one folder by every protocol, on loopback.
type node struct {
	t                 *testing.T
	dir               string
	http, https       string // URLs of the folder, with a login
	tls               *tls.Config
	certFile, keyFile string
}

func newNode(t *testing.T) *node {
	n := &node{t: t, dir: t.TempDir()}
	handler := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, given, _ := r.BasicAuth(); given != password {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		http.FileServer(http.Dir(n.dir)).ServeHTTP(w, r)
	})
	plain, secure := httptest.NewServer(handler), httptest.NewTLSServer(handler)
	t.Cleanup(plain.Close)
	t.Cleanup(secure.Close)
	n.http, n.https = strings.Replace(plain.URL, "//", "//"+login, 1), strings.Replace(secure.URL, "//", "//"+login, 1)
	n.tls = &tls.Config{Certificates: secure.TLS.Certificates}
	n.certFile = n.pemFile("cert.pem", &pem.Block{Type: "CERTIFICATE", Bytes: secure.Certificate().Raw})
	n.keyFile = n.pemFile("key.pem", &pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(n.tls.Certificates[0].PrivateKey))})
	return n
}

func (n *node) write(name, content string) string {
	path := filepath.Join(n.dir, name)
	must(0, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func (n *node) pemFile(name string, block *pem.Block) string {
	return n.write(name, string(pem.EncodeToMemory(block)))
}

// listen serves each connection until the test ends.
func (n *node) listen(serve func(net.Conn)) string {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	n.t.Cleanup(func() { listener.Close() })
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go func() {
				defer conn.Close()
				serve(conn)
			}()
		}
	}()
	return listener.Addr().String()
}

func newSSHKey() (ssh.Signer, *pem.Block) {
	_, key, _ := ed25519.GenerateKey(nil)
	return must(ssh.NewSignerFromKey(key)), must(ssh.MarshalPrivateKey(key, ""))
}

// sftp returns the folder's URL on a server that shows whichever key hostKey gives.
func (n *node) sftp(hostKey func() ssh.Signer) string {
	return "sftp://" + login + sftptest.Serve(n.t, password, hostKey) + n.dir
}

// ftpes returns the folder's URL on a server that, like vsftpd, wants the data connection to resume the
// TLS session. It breaks off the transfer of a file whose name has "aborted".
func (n *node) ftpes() string {
	return "ftpes://" + login + n.listen(func(conn net.Conn) {
		data, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			return
		}
		defer data.Close()
		text, reply, secure := textproto.NewConn(conn), "220 ready", false
		for text.PrintfLine("%s", reply) == nil {
			if strings.HasPrefix(reply, "234") {
				text, secure = textproto.NewConn(tls.Server(conn, n.tls)), true
			}
			line, _ := text.ReadLine()
			verb, argument, _ := strings.Cut(line, " ")
			reply = cmp.Or(map[string]string{
				"AUTH": "234 go on", "USER": "331 and the password", "PASS": "230 welcome", "PBSZ": "200 ok", "PROT": "200 ok", "TYPE": "200 ok",
				"EPSV": fmt.Sprintf("229 passive (|||%d|)", data.Addr().(*net.TCPAddr).Port),
			}[verb], "502 unknown")
			switch {
			case line == "" || verb == "QUIT" || verb != "AUTH" && !secure:
				return
			case verb == "PASS" && argument != password:
				reply = "530 the password is not " + argument
			case verb == "RETR":
				reply = n.retrieve(text, data, argument)
			}
		}
	})
}

func (n *node) retrieve(control *textproto.Conn, data net.Listener, name string) (reply string) {
	content, err := os.ReadFile(filepath.Join(n.dir, name))
	if err != nil {
		return "550 no such file"
	}
	_ = control.PrintfLine("150 here it comes")
	conn := tls.Server(must(data.Accept()), n.tls)
	defer conn.Close()
	if conn.Handshake() != nil || !conn.ConnectionState().DidResume {
		return "522 the session must be resumed"
	}
	if _, err := conn.Write(content); err != nil || strings.Contains(name, "aborted") {
		return "426 transfer aborted"
	}
	return "226 done"
}

// run starts an installed server with a configuration, in which PORT stands for its port.
func (n *node) run(program, config string, args ...string) string {
	port := realtest.FreePort(n.t)
	path, err := exec.LookPath(program)
	if err != nil {
		path = "/usr/sbin/" + program
	}
	cmd := exec.Command(path, append(args, n.write(program+".conf", strings.ReplaceAll(config, "PORT", fmt.Sprint(port))))...)
	cmd.Stderr = n.t.Output()
	process, err := child.Start(cmd)
	if err != nil {
		n.t.Fatal(err)
	}
	n.t.Cleanup(process.Kill)
	await.NoError(n.t, func() error {
		conn, err := net.Dial("tcp", child.Loopback(port))
		if err != nil {
			return fmt.Errorf("%s does not answer: %w", program, err)
		}
		defer conn.Close()
		_, err = io.ReadFull(conn, make([]byte, 3))
		return err
	})
	return child.Loopback(port)
}

// openSSH returns the folder's URL on OpenSSH, and the key with which to log in.
func (n *node) openSSH() (url, keyFile string) {
	_, hostKey := newSSHKey()
	client, clientKey := newSSHKey()
	_ = os.MkdirAll("/run/sshd", 0o755) // needed only by root, who can make it
	addr := n.run("sshd", fmt.Sprintf("ListenAddress 127.0.0.1:PORT\nHostKey %s\nAuthorizedKeysFile %s\nStrictModes no\nPidFile none\nLogLevel ERROR\n"+
		"PasswordAuthentication no\nUsePAM yes\nForceCommand internal-sftp -R\nSubsystem sftp internal-sftp\n",
		n.pemFile("host-key", hostKey), n.write("authorized", string(ssh.MarshalAuthorizedKey(client.PublicKey())))), "-D", "-e", "-f")
	return "sftp://" + must(user.Current()).Username + "@" + addr + n.dir, n.pemFile("client-key", clientKey)
}

// vsftpd returns the folder's URL on vsftpd.
func (n *node) vsftpd() string {
	return "ftpes://" + n.run("vsftpd", fmt.Sprintf("listen=YES\nlisten_address=127.0.0.1\nlisten_port=PORT\nbackground=NO\nrun_as_launching_user=YES\n"+
		"seccomp_sandbox=NO\nanonymous_enable=YES\nanon_world_readable_only=NO\nssl_enable=YES\nallow_anon_ssl=YES\nforce_anon_data_ssl=YES\n"+
		"force_anon_logins_ssl=YES\nrequire_ssl_reuse=YES\nssl_ciphers=HIGH\nrsa_cert_file=%s\nrsa_private_key_file=%s\n", n.certFile, n.keyFile)) + n.dir
}
