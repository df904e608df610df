package kafkatest

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/retry"
)

const (
	apacheVersion = "4.4.0"
	// startTimeout is for a JVM on a machine that is busy with other tests.
	startTimeout = 3 * time.Minute
)

const pom = `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>ricstack</groupId><artifactId>kafkatest</artifactId><version>1</version><packaging>pom</packaging>
  <dependencies>
    <dependency><groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId><version>` + apacheVersion + `</version></dependency>
    <dependency><groupId>org.slf4j</groupId><artifactId>slf4j-simple</artifactId><version>1.7.36</version></dependency>
  </dependencies>
</project>`

// properties make one node both broker and controller, and small. Later lines win.
const properties = `process.roles=broker,controller
node.id=1
log.dirs=%[1]s
listeners=PLAINTEXT://%[2]s,CONTROLLER://%[3]s
controller.listener.names=CONTROLLER
controller.quorum.voters=1@%[3]s
inter.broker.listener.name=PLAINTEXT
offsets.topic.replication.factor=1
offsets.topic.num.partitions=1
transaction.state.log.replication.factor=1
transaction.state.log.min.isr=1
group.initial.rebalance.delay.ms=0
message.max.bytes=67108864
log.cleaner.dedupe.buffer.size=2097152
log.index.size.max.bytes=65536
num.network.threads=2
num.io.threads=2
background.threads=2
`

// apache is Apache Kafka in KRaft mode.
type apache struct {
	dir, addr, controller string
	extra                 string // more properties
	formatArgs            []string
	formatted             bool
}

// Java returns the command that runs a main class of Apache Kafka, for a test that configures a broker itself.
func Java(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	return exec.Command("java", append([]string{
		"-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData", "-Djava.net.preferIPv4Stack=true",
		"-Dorg.slf4j.simpleLogger.defaultLogLevel=warn", "-cp", filepath.Join(jars(t), "*"),
	}, args...)...)
}

func (a *apache) start(t testing.TB) *child.Process {
	t.Helper()
	file := filepath.Join(a.dir, "server.properties")
	if !a.formatted {
		text := fmt.Sprintf(properties, filepath.Join(a.dir, "data"), a.addr, a.controller) + a.extra
		if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		format := append([]string{"kafka.tools.StorageTool", "format", "--cluster-id", "cmljc3RhY2sta2Fma2EtMQ", "--config", file}, a.formatArgs...)
		if out, err := Java(t, format...).CombinedOutput(); err != nil {
			t.Fatalf("format Apache Kafka's storage, which needs Java 17: %v\n%s", err, out)
		}
		a.formatted = true
	}
	log, err := os.Create(filepath.Join(a.dir, "log"))
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	cmd := Java(t, "kafka.Kafka", file)
	cmd.Stdout, cmd.Stderr = log, log
	process, err := child.Start(cmd)
	if err != nil {
		t.Fatalf("start Apache Kafka: %v", err)
	}
	return process
}

// await returns once a group can consume, since the first one has to wait for the offsets topic.
func (a *apache) await(t testing.TB, process *child.Process) {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), startTimeout)
	defer cancel()
	go func() {
		select {
		case <-process.Done():
			cancel()
		case <-ctx.Done():
		}
	}()
	client, err := kafka.Open(kafka.Config{Brokers: a.addr}, kafka.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	const topic = "kafkatest-started"
	consumer := client.Consumer(kafka.Subscription{Topics: []string{topic}, Group: Topic(t)})
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		consumer.Run(ctx, func(context.Context, []kafka.Record) error { return nil })
	}()
	if err = consumer.WaitReady(ctx); err == nil {
		err = retry.Do(ctx, retry.Backoff{Min: 100 * time.Millisecond, Max: time.Second}, func() error {
			return client.Publish(ctx, kafka.Record{Topic: topic})
		})
	}
	cancel()
	<-ended
	if err != nil {
		output, _ := os.ReadFile(filepath.Join(a.dir, "log"))
		t.Fatalf("Apache Kafka did not start: %v\n%s", err, output)
	}
}

// jars returns the folder with Apache Kafka's jars, which Maven fetches into the user's cache once.
func jars(t testing.TB) string {
	t.Helper()
	cache, err := os.UserCacheDir()
	if err != nil {
		t.Fatal(err)
	}
	cache = filepath.Join(cache, "ricstack")
	dir := filepath.Join(cache, "kafka-"+apacheVersion)
	if _, err := os.Stat(dir); err == nil {
		return dir
	}
	if err := os.MkdirAll(cache, 0o755); err != nil {
		t.Fatal(err)
	}
	// The test binaries of several packages get here at once, and would share Maven's repository.
	lock, err := os.Create(dir + ".lock")
	if err == nil {
		defer lock.Close()
		err = syscall.Flock(int(lock.Fd()), syscall.LOCK_EX)
	}
	if err != nil {
		t.Fatal(err)
	}
	if _, err := os.Stat(dir); err == nil {
		return dir
	}
	work, err := os.MkdirTemp(cache, "fetching-")
	if err != nil {
		t.Fatal(err)
	}
	defer os.RemoveAll(work)
	if err := os.WriteFile(filepath.Join(work, "pom.xml"), []byte(pom), 0o600); err != nil {
		t.Fatal(err)
	}
	mvn := exec.Command("mvn", "--batch-mode", "--quiet", "dependency:copy-dependencies", "-DincludeScope=runtime", "-DoutputDirectory=jars")
	mvn.Dir = work
	if out, err := mvn.CombinedOutput(); err != nil {
		t.Fatalf("fetch Apache Kafka, which needs Maven (or set KAFKA_BROKERS): %v\n%s", err, out)
	}
	if err := os.Rename(filepath.Join(work, "jars"), dir); err != nil {
		t.Fatal(err)
	}
	return dir
}
