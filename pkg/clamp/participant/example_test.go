package participant_test

import (
	"context"
	"os"

	"github.com/ricstack/ricstack/pkg/clamp"
	"github.com/ricstack/ricstack/pkg/clamp/participant"
	"github.com/ricstack/ricstack/pkg/daemon"
)

// A participant whose elements are folders.
func Example() {
	folders := participant.HandlerFunc(func(_ context.Context, e *participant.Element) error {
		var properties struct {
			Path string `json:"path"`
		}
		switch err := e.Decode(&properties); {
		case err != nil:
			return err
		case e.From == clamp.Uninitialised:
			return os.MkdirAll(properties.Path, 0o750)
		}
		return nil
	})
	daemon.Main(daemon.Service[participant.Settings]{
		Name: "folder-participant", Port: 6980,
		Setup: func(d *daemon.Daemon, s participant.Settings) error {
			_, err := participant.Attach(d, s, participant.Options{
				ID: clamp.ParseID("folders0:1.0.0"), Type: clamp.ParseID("org.example.Folders:1.0.0"), Handler: folders,
			})
			return err
		},
	})
}
