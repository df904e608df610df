package compat

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/redis/go-redis/v9"

	"github.com/ricstack/ricstack/pkg/await"
	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/pm/pmgen"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/test/harness"
)

// peerAddr is every address in the stored data, and so cannot be a free port of each run's choosing.
const (
	peerAddr = "127.0.0.1:19519"
	peerURL  = "http://" + peerAddr
)

type env = daemontest.Env

// A site is a folder with a DATA_DIR for each daemon, and perhaps PostgreSQL and Redis. Its topics
// are always the embedded broker's, since Apache Kafka's files are not ours.
type site struct {
	t       *testing.T
	dir     string
	shared  env
	redis   *redis.Client
	daemons map[string]*harness.Daemon
}

func newSite(t *testing.T, servers bool) *site {
	harness.BuildAll(t)
	s := &site{t: t, dir: t.TempDir(), daemons: map[string]*harness.Daemon{}}
	s.shared = env{"KAFKA_BROKERS": child.Loopback(realtest.FreePort(t)), "PM_FILES_PATH": filepath.Join(s.dir, "pm-collector", "pm-files")}
	if servers {
		server := realtest.Redis(t)
		maps.Copy(s.shared, server.Env())
		s.shared["DATABASE_URL"] = realtest.DatabaseURL(t)
		s.redis = redis.NewClient(&redis.Options{Addr: child.Loopback(server.Port)})
		t.Cleanup(func() { s.redis.Close() })
	}
	var listener net.Listener
	await.NoError(t, func() (err error) { // another run of this test may have the port
		listener, err = net.Listen("tcp", peerAddr)
		return err
	})
	peer := &http.Server{Handler: http.HandlerFunc(servePeer)}
	go peer.Serve(listener) //nolint:errcheck // it ends with Close
	t.Cleanup(func() { peer.Close() })
	return s
}

var period = time.Date(2024, 5, 15, 7, 0, 0, 0, time.UTC)

// servePeer is a node with PM files, a chart repository, an empty cluster, and whoever is called back.
func servePeer(w http.ResponseWriter, r *http.Request) {
	switch path.Ext(r.URL.Path) {
	case ".xml":
		_ = pmgen.Node{Name: "gNB-1", Start: period}.Write(w)
	case ".yaml":
		fmt.Fprint(w, "apiVersion: v1")
	default:
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprint(w, "{}")
	}
}

func (s *site) start(st store) *harness.Daemon {
	s.t.Helper()
	command, all := st.name, maps.Clone(s.shared)
	if st.command != nil {
		command = st.command(s)
	}
	if all["DATA_DIR"] = filepath.Join(s.dir, st.name); st.env != nil {
		maps.Copy(all, st.env(s))
	}
	s.daemons[st.name] = harness.StartDaemon(s.t, command, all)
	return s.daemons[st.name]
}

func (s *site) kafka() *kafkatest.Client { return kafkatest.NewClient(s.t, s.shared["KAFKA_BROKERS"]) }

func (s *site) file(name, format string, args ...any) string {
	return harness.WriteFile(s.t, name, fmt.Sprintf(format, args...))
}

// dumpNoise is what ties a dump to one version of pg_dump, or to psql.
var dumpNoise = regexp.MustCompile(`(?m)^(--( Name: .*| Data for .*| Dumped .*| PostgreSQL .*)?|\\(un)?restrict .*|SET \w+_timeout = 0;)\n+`)

func (s *site) save(folder string) {
	check(s.t, filepath.WalkDir(s.dir, func(file string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			s.refuseLocalPaths(file, []byte(harness.ReadFile(s.t, file)))
		}
		return err
	}))
	var archive bytes.Buffer
	files := zip.NewWriter(&archive)
	check(s.t, files.AddFS(os.DirFS(s.dir)))
	check(s.t, files.Close())
	s.keep(filepath.Join(folder, "data.zip"), archive.Bytes())
	if s.redis == nil {
		return
	}
	dump := harness.RunCommand(s.t, exec.Command("pg_dump", "--inserts", "--no-owner", "--no-privileges", s.shared["DATABASE_URL"])).Want(0).Stdout
	s.keep(filepath.Join(folder, "postgres.sql"), []byte(dumpNoise.ReplaceAllString(dump, "")))
	s.keep(filepath.Join(folder, "redis.txt"), s.dumpRedis())
}

func (s *site) keep(file string, content []byte) {
	s.refuseLocalPaths(file, content)
	writeFile(s.t, file, content)
}

func (s *site) refuseLocalPaths(file string, content []byte) {
	for _, local := range []string{filepath.Dir(s.dir), harness.Root()} {
		if bytes.Contains(content, []byte(local)) {
			s.t.Fatalf("%s holds the path %s", file, local)
		}
	}
}

// dumpRedis returns a command on each line, with its words quoted as in Go and tabs between them.
func (s *site) dumpRedis() (text []byte) {
	ctx := s.t.Context()
	keys, err := s.redis.Keys(ctx, "*").Result()
	check(s.t, err)
	for _, key := range slices.Sorted(slices.Values(keys)) {
		verb, values := "SADD", s.redis.SMembers(ctx, key).Val()
		if len(values) == 0 {
			value, err := s.redis.Get(ctx, key).Result()
			check(s.t, err)
			verb, values = "SET", []string{value}
		}
		for _, value := range slices.Sorted(slices.Values(values)) {
			text = fmt.Appendf(text, "%q\t%q\t%q\n", verb, key, value)
		}
	}
	return text
}

func (s *site) restore(folder string) {
	files, err := zip.OpenReader(filepath.Join(folder, "data.zip"))
	check(s.t, err)
	defer files.Close()
	if check(s.t, os.CopyFS(s.dir, files)); s.redis == nil {
		return
	}
	ctx := s.t.Context()
	conn, err := pgx.Connect(ctx, s.shared["DATABASE_URL"])
	check(s.t, err)
	defer conn.Close(ctx)
	_, err = conn.Exec(ctx, harness.ReadFile(s.t, folder, "postgres.sql"))
	check(s.t, err)
	for line := range strings.Lines(harness.ReadFile(s.t, folder, "redis.txt")) {
		var command []any
		for quoted := range strings.SplitSeq(strings.TrimSpace(line), "\t") {
			word, err := strconv.Unquote(quoted)
			check(s.t, err)
			command = append(command, word)
		}
		check(s.t, s.redis.Do(ctx, command...).Err())
	}
}
