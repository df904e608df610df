package daemon

import (
	"net"
	"testing"

	"github.com/sirupsen/logrus/hooks/test"

	"github.com/ricstack/ricstack/pkg/auth"
)

func TestOpenDaemonWarnsBeyondLoopback(t *testing.T) {
	for _, tc := range []struct {
		ip           string
		locked, warn bool
	}{{"127.0.0.1", false, false}, {"::1", false, false}, {"::", false, true}, {"192.0.2.1", false, true}, {"0.0.0.0", true, false}} {
		log, entries := test.NewNullLogger()
		guard, err := auth.New(auth.Options{NeedCertificate: tc.locked})
		if err != nil {
			t.Fatal(err)
		}
		(&Daemon{Log: log, guard: guard}).warnIfExposed(&net.TCPAddr{IP: net.ParseIP(tc.ip)})
		if (len(entries.Entries) == 1) != tc.warn {
			t.Errorf("%+v: logged %v", tc, entries.Entries)
		}
	}
}
