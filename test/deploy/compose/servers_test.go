package compose

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/compose-spec/compose-go/v2/types"
	"github.com/jackc/pgx/v5"
	nats "github.com/nats-io/nats-server/v2/server"

	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

// placeServers gives the names to the servers whose address realtest chooses.
func (h *host) placeServers() {
	for _, name := range []string{"postgres", "redis"} {
		if _, ok := h.project.Services[name]; ok {
			h.ips[name] = "127.0.0.1"
		}
	}
}

// startServer does what a server's image does with the service's command and environment, with this machine's copy of
// the server. It returns false for a service whose command can be run as it is.
func (h *host) startServer(s types.ServiceConfig) bool {
	switch s.Name {
	case "postgres":
		h.startPostgres(s)
	case "redis":
		h.ports["6379"] = strconv.Itoa(realtest.Redis(h.t, h.args(s.Name, s.Command[1:])...).Port)
	case "kafka":
		h.startKafka(s)
	case "nats":
		options, err := nats.ConfigureOptions(flag.NewFlagSet(s.Name, flag.ContinueOnError), h.args(s.Name, s.Command[1:]), nil, nil, nil)
		h.must(err)
		options.Host, options.NoSigs = h.ips[s.Name], true
		server, err := nats.NewServer(options)
		h.must(err)
		server.Start()
		h.t.Cleanup(server.Shutdown)
	default:
		return false
	}
	return true
}

func (h *host) startPostgres(s types.ServiceConfig) {
	server, e, ctx := realtest.Postgres(h.t), env(s), h.t.Context()
	h.ports["5432"] = strconv.Itoa(server.Port)
	conn, err := pgx.Connect(ctx, server.URL())
	h.must(err)
	defer conn.Close(ctx)

	password := strings.TrimSpace(harness.ReadFile(h.t, h.translate(s.Name, e["POSTGRES_PASSWORD_FILE"])))
	statements := []string{
		fmt.Sprintf("CREATE USER %s PASSWORD '%s'", e["POSTGRES_USER"], password),
		fmt.Sprintf("CREATE DATABASE %s OWNER %s", e["POSTGRES_DB"], e["POSTGRES_USER"]),
	}
	for option := range slices.Chunk(s.Command[1:], 2) { // -c name=value
		statements = append(statements, "ALTER SYSTEM SET "+option[1])
	}
	for _, statement := range statements {
		_, err := conn.Exec(ctx, statement)
		h.must(err)
	}
	var rules string
	h.must(conn.QueryRow(ctx, "SHOW hba_file").Scan(&rules))
	h.must(os.WriteFile(rules, []byte("host all "+e["POSTGRES_USER"]+" all scram-sha-256\n"+harness.ReadFile(h.t, rules)), 0o600))
	server.Stop()
	server.Start()
}

// startKafka has the class that the image's entry point runs turn the variables into a configuration.
func (h *host) startKafka(s types.ServiceConfig) {
	config, none := h.t.TempDir(), h.t.TempDir()
	setup := kafkatest.Java(h.t, "kafka.docker.KafkaDockerWrapper", "setup", "--default-configs-dir", none, "--mounted-configs-dir", none, "--final-configs-dir", config)
	if version := s.Image[strings.LastIndex(s.Image, ":")+1:]; !strings.Contains(setup.String(), "kafka-"+version) {
		h.t.Errorf("the tests do not run the version of %s: %s", s.Image, setup)
	}
	setup.Env = h.environ(s)
	harness.RunCommand(h.t, setup).Want(0)
	h.launch(s.Name, kafkatest.Java(h.t, "kafka.Kafka", filepath.Join(config, "server.properties")))
}
