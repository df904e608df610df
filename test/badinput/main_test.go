//go:build linux

// Package badinput gives the real programs files as people save them, input at and past each limit, and
// requests generated from their OpenAPI files. docs/bad-input.md describes it.
package badinput

import (
	"maps"
	"os"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

type env = daemontest.Env

// long adds the cases that take minutes, or gigabytes of disk.
var long = os.Getenv("RICSTACK_TEST_LONG") != ""

func TestMain(m *testing.M) { harness.MainWithPlainPrograms(m) }

// embeddedOnly keeps a test to which the stores make no difference from running twice.
func embeddedOnly(t *testing.T) {
	if realtest.Enabled() {
		t.Skip("runs on the embedded stores")
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func merge(envs ...env) env {
	all := env{}
	for _, e := range envs {
		maps.Copy(all, e)
	}
	return all
}

func ownKafka(t *testing.T) env { return env{"KAFKA_BROKERS": kafkatest.NewServer(t).Addr} }

// alone keeps an xApp from looking for its managers on their usual ports.
func alone(t *testing.T) env {
	return env{"XAPP_MANAGER_URL": "none", "SUBSCRIPTION_MANAGER_URL": daemontest.NewSink(t).URL}
}
