package xapp_test

import (
	"context"
	"os"
	"path/filepath"
	"testing"

	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/rmr"
	"github.com/ricstack/ricstack/pkg/textfile"
	"github.com/ricstack/ricstack/pkg/xapp"
	"github.com/ricstack/ricstack/pkg/xapp/xapptest"
)

func TestMain(m *testing.M) { realtest.Main(m) }

const ping, pong, other rmr.Type = 40000, 40001, 40002

// specOf describes an xApp called "probe" whose setup cannot fail.
func specOf(setup func(*xapp.App)) xapp.Spec {
	return xapp.Spec{Name: "probe", Setup: func(app *xapp.App) error {
		if setup != nil {
			setup(app)
		}
		return nil
	}}
}

func start(t *testing.T, setup func(*xapp.App)) *xapptest.XApp {
	t.Helper()
	return xapptest.Start(t, specOf(setup), nil)
}

func echo(app *xapp.App) xapp.Handler {
	return func(ctx context.Context, m *rmr.Message) error { return app.RMR.Reply(ctx, m, pong, m.Payload) }
}

func send(x *xapptest.XApp, t rmr.Type, payload string) { x.Send(rmr.NewMessage(t, []byte(payload))) }

func wantNext(t *testing.T, x *xapptest.XApp, want rmr.Type, payload string) {
	t.Helper()
	if m := x.Next(); m.Type != want || string(m.Payload) != payload {
		t.Fatalf("got a message of type %v with %q, want %v with %q", m.Type, m.Payload, want, payload)
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file.json")
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func rewrite(t *testing.T, path, text string) {
	t.Helper()
	must(t, textfile.Write(path, []byte(text), 0o600))
}
