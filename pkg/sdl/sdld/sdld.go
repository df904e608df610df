// Package sdld ties package sdl to a daemon's life. It stands apart so that package sdl needs no web server.
package sdld

import (
	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/sdl"
)

// Open returns a client that is closed at the stop. The daemon is ready only while its store answers.
func Open(d *daemon.Daemon, s sdl.Settings) (*sdl.Client, error) {
	sdl.QuietRedis()
	client, err := sdl.Open(s, d.DataDir)
	if err == nil {
		d.Use("SDL", client)
	}
	return client, err
}
