package infra

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"strconv"
	"time"

	nats "github.com/nats-io/nats-server/v2/server"
	"github.com/sirupsen/logrus"

	"github.com/ricstack/ricstack/pkg/daemon"
	"github.com/ricstack/ricstack/pkg/stall"
)

const natsStartTimeout = 30 * time.Second

// startNATS runs core NATS, which keeps nothing.
func startNATS(d *daemon.Daemon, addr string) error {
	host, portText, err := net.SplitHostPort(addr)
	port, badPort := strconv.ParseUint(portText, 10, 16)
	if err != nil || badPort != nil {
		return fmt.Errorf("--nats %q: want host:port", addr)
	}
	server, err := nats.NewServer(&nats.Options{Host: host, Port: cmp.Or(int(port), nats.RANDOM_PORT), NoSigs: true, MaxPayload: 8 << 20})
	if err != nil {
		return fmt.Errorf("start NATS: %w", err)
	}
	log := natsLog{d.Log.WithField("part", "nats"), make(chan error, 1)}
	server.SetLogger(log, false, false)
	d.Defer("NATS", func(context.Context) error {
		server.Shutdown()
		return nil
	})
	server.Start()
	select {
	case err := <-log.fatal:
		return fmt.Errorf("start NATS: %w", err)
	default:
	}
	ctx, cancel := stall.WithTimeout(context.Background(), natsStartTimeout)
	defer cancel()
	for !server.ReadyForConnections(time.Second) { // whose own deadline would count a stall
		if ctx.Err() != nil {
			return fmt.Errorf("NATS did not start within %v", natsStartTimeout)
		}
	}
	d.Log.WithField("addr", server.Addr().String()).Info("NATS is listening")
	return nil
}

// natsLog is the server's logger. A taken port is reported only to its Fatalf.
type natsLog struct {
	*logrus.Entry
	fatal chan error
}

func (l natsLog) Noticef(format string, args ...any) { l.Debugf(format, args...) }

func (l natsLog) Fatalf(format string, args ...any) {
	l.Errorf(format, args...)
	select {
	case l.fatal <- fmt.Errorf(format, args...):
	default:
	}
}
