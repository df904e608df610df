// Package devbroker runs a one-node broker that speaks Kafka's protocol inside this process, for
// development and tests. It is franz-go's kfake, set up to keep its topics through a crash and to
// bound their size. By default it has no authentication. Start with [Start].
package devbroker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"sync"
	"syscall"
	"time"

	"github.com/sirupsen/logrus"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/ricstack/ricstack/pkg/wake"
)

const (
	// DefaultRetention is how many bytes a partition keeps unless [Options] say otherwise.
	DefaultRetention = 128 << 20
	// User is the name that goes with [Options.Password].
	User            = "ricstack"
	maxMessageBytes = 64 << 20
	sweepInterval   = time.Second
)

// Options describe a broker. All may be left out.
type Options struct {
	// Addr is the host:port to listen on; by default a free port on loopback.
	Addr string
	// Advertise is the host:port at which clients are told to find the broker; by default Addr, with
	// this machine's name in place of "all interfaces".
	Advertise string
	// Dir keeps records and offsets, each synced before it is acknowledged. If empty they are in memory.
	Dir string
	// Retention is the size in bytes past which a partition's oldest records go. No record may be larger.
	Retention int
	// Password, if set, keeps out all clients but those that give it by SASL PLAIN, as the user [User].
	Password string
	// Log gets the broker's errors.
	Log logrus.FieldLogger
}

// A Broker is a running broker.
type Broker struct {
	cluster *kfake.Cluster
	addr    string
	close   func()
	storage *storage
	asked   int // Metadata requests; kfake runs its hooks one at a time
}

// Start returns a broker that is listening.
func Start(opts Options) (_ *Broker, err error) {
	unlock := func() {}
	if opts.Dir != "" {
		if unlock, err = lock(opts.Dir); err != nil {
			return nil, err
		}
	}
	b := &Broker{storage: newStorage(opts.Log)}
	if err = prepareFolder(opts.Dir); err == nil {
		b.cluster, err = kfake.NewCluster(opts.kfake(b.storage)...)
	}
	if err != nil {
		unlock()
		return nil, fmt.Errorf("start the Kafka broker: %w", err)
	}
	if opts.Dir != "" {
		// To rebuild its index, kfake has read every record into memory. A broker that is idle allocates too
		// little to start a garbage collection, and Go gives memory back only slowly after one.
		debug.FreeOSMemory()
	}
	b.addr = b.cluster.ListenAddrs()[0]
	b.cluster.ControlKey(kmsg.Metadata.Int16(), b.createAskedTopics)

	var sweeping sync.WaitGroup
	running, stop := context.WithCancel(context.Background())
	sweeping.Go(func() {
		for wake.Sleep(running, sweepInterval, nil) {
			b.cluster.ApplyRetention()
		}
	})
	b.close = sync.OnceFunc(func() {
		stop()
		sweeping.Wait()
		if b.storage.failed.Err() == nil { // otherwise kfake would save state that never reached the disk
			b.cluster.Close()
			unlock()
		}
	})
	return b, nil
}

// Addr returns the host:port at which clients find the broker.
func (b *Broker) Addr() string { return b.addr }

// Failed returns a context that ends, with the cause, once the broker could not write to its folder.
// It answers nothing from then on, and keeps its port and its folder. As with Apache Kafka, the process
// should end: the next one recovers as after a crash.
func (b *Broker) Failed() context.Context { return b.storage.failed }

// Close stops the broker. It may be called twice.
func (b *Broker) Close() { b.close() }

func (o Options) kfake(s *storage) []kfake.Opt {
	retention := cmp.Or(o.Retention, DefaultRetention)
	options := []kfake.Opt{
		kfake.NumBrokers(1),
		kfake.ClusterID("ricstack"),
		kfake.DefaultNumPartitions(1),
		kfake.ListenFn(func(string, string) (net.Listener, error) {
			l, err := o.listen()
			return guardedListener{l, s}, err
		}),
		kfake.WithLogger(s),
		// After a restart kfake takes a partition's next offset from its last record. Were that one ever
		// removed, offsets would begin at 0 again, behind the groups' positions. So age removes nothing,
		// and the newest batch always fits.
		kfake.BrokerConfigs(map[string]string{
			"log.retention.ms":    "-1",
			"log.retention.bytes": strconv.Itoa(retention),
			"log.segment.bytes":   strconv.Itoa(min(retention/8, 100<<20)),
			"message.max.bytes":   strconv.Itoa(min(retention, maxMessageBytes)),
		}),
	}
	if o.Password != "" {
		options = append(options, kfake.EnableSASL(), kfake.Superuser("PLAIN", User, o.Password))
	}
	if o.Dir != "" {
		options = append(options, kfake.DataDir(o.Dir), kfake.SyncWrites())
	}
	return options
}

func (o Options) listen() (net.Listener, error) {
	if o.Advertise != "" {
		if _, port, _ := net.SplitHostPort(o.Advertise); !isPort(port) {
			return nil, fmt.Errorf("cannot advertise %q: want host:port", o.Advertise)
		}
	}
	l, err := net.Listen("tcp", cmp.Or(o.Addr, "127.0.0.1:0"))
	if err != nil {
		return nil, err
	}
	bound := l.Addr().(*net.TCPAddr)
	if name, err := os.Hostname(); err == nil && o.Advertise == "" && bound.IP.IsUnspecified() {
		o.Advertise = net.JoinHostPort(name, strconv.Itoa(bound.Port))
	}
	if o.Advertise == "" {
		o.Advertise = bound.String()
	}
	return advertising{l, address(o.Advertise)}, nil
}

func isPort(text string) bool {
	n, err := strconv.ParseUint(text, 10, 16)
	return err == nil && n > 0
}

// advertising is a listener with the address that kfake should give out.
type advertising struct {
	net.Listener
	addr address
}

func (a advertising) Addr() net.Addr { return a.addr }

type address string

func (address) Network() string  { return "tcp" }
func (a address) String() string { return string(a) }

// lock keeps a second broker out of dir, where the two would ruin each other's files.
func lock(dir string) (unlock func(), err error) {
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return nil, err
	}
	file, err := os.Create(filepath.Join(dir, "lock"))
	if err != nil {
		return nil, err
	}
	if err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
		_ = file.Close()
		if errors.Is(err, syscall.EWOULDBLOCK) {
			return nil, fmt.Errorf("another broker is using %s", dir)
		}
		return nil, fmt.Errorf("lock %s: %w", dir, err)
	}
	return func() { _ = file.Close() }, nil
}

// createAskedTopics stands in for kfake's own automatic creation, whose topics are lost in a crash.
func (b *Broker) createAskedTopics(request kmsg.Request) (kmsg.Response, error, bool) { //nolint:revive // kfake's signature
	if metadata := request.(*kmsg.MetadataRequest); metadata.AllowAutoTopicCreation {
		for _, topic := range metadata.Topics {
			if topic.Topic != nil && b.cluster.TopicInfo(*topic.Topic) == nil {
				_ = b.cluster.CreateTopic(*topic.Topic, 0, nil) // the answer then says that it is unknown
			}
		}
	}
	// kfake keeps every connection that a hook has seen for as long as it keeps the hook.
	b.asked++
	if b.asked%256 == 0 {
		b.cluster.DropControl()
		b.cluster.ControlKey(kmsg.Metadata.Int16(), b.createAskedTopics)
	}
	return nil, nil, false
}
