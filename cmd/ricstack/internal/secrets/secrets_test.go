package secrets

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"maps"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/ricstack/ricstack/pkg/auth"
	"github.com/ricstack/ricstack/pkg/auth/authtest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func contents(t *testing.T, f Folder) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(string(f))
	must(t, err)
	files := map[string]string{}
	for _, entry := range entries {
		text, readErr := os.ReadFile(f.Path(entry.Name()))
		info, err := entry.Info()
		must(t, errors.Join(readErr, err))
		if public := entry.Name() == CAFile || entry.Name() == CertFile; !public && info.Mode().Perm() != 0o600 {
			t.Errorf("%s has the mode %v", entry.Name(), info.Mode())
		}
		files[entry.Name()] = string(text)
	}
	return files
}

func roleOf(t *testing.T, f Folder, user, password string) auth.Role {
	t.Helper()
	guard, err := auth.New(auth.Options{Settings: auth.Settings{UsersFile: f.Path(UsersFile)}})
	must(t, err)
	r := httptest.NewRequest("GET", "/", nil)
	r.SetBasicAuth(user, password)
	caller, _ := guard.Identify(r)
	return caller.Role
}

func TestGenerate(t *testing.T) {
	f := Folder(t.TempDir() + "/secrets")
	must(t, Generate(f, []string{"ics"}, []string{"postgres"}))
	first := contents(t, f)
	for user, want := range map[string]auth.Role{Admin: auth.Write, Viewer: auth.Read, Daemon: auth.Write, "postgres": auth.None} {
		if password := first[user+".password"]; len(password) < 26 || roleOf(t, f, user, password) != want {
			t.Errorf("%s, with a password of %d characters, does not have the role %v", user, len(password), want)
		}
	}
	must(t, Generate(f, []string{"ics"}, nil))
	if !maps.Equal(first, contents(t, f)) {
		t.Error("a second run changed something")
	}

	// A user is added, one is taken out, one has a new password, and there is a new host.
	users := strings.Replace(first[UsersFile], Viewer+":", "#", 1) + authtest.UserLine("rapp", "write")
	must(t, os.WriteFile(f.Path(UsersFile), []byte(users), 0o600))
	must(t, os.WriteFile(f.PasswordFile(Admin), []byte("chosen by hand\r\n"), 0o600))
	must(t, Generate(f, []string{"10.1.2.3"}, nil))
	for login, want := range map[[2]string]auth.Role{
		{Admin, "chosen by hand"}: auth.Write, {Admin, first["admin.password"]}: auth.None,
		{Viewer, first["viewer.password"]}: auth.None, {"rapp", authtest.Password("rapp")}: auth.Write,
	} {
		if got := roleOf(t, f, login[0], login[1]); got != want {
			t.Errorf("%s has the role %v, want %v", login[0], got, want)
		}
	}
	pair, err := tls.LoadX509KeyPair(f.Path(CertFile), f.Path(KeyFile))
	must(t, err)
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM([]byte(first[CAFile]))
	for _, host := range []string{"localhost", "::1", "ics", "10.1.2.3"} {
		_, err := pair.Leaf.Verify(x509.VerifyOptions{Roots: roots, DNSName: host})
		must(t, err)
	}
}

func TestGenerateRefusesPasswordPath(t *testing.T) {
	if err := Generate(Folder(t.TempDir()), nil, []string{"../x"}); err == nil || !strings.Contains(err.Error(), "not a name") {
		t.Errorf("got %v", err)
	}
}
