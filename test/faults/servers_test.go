package faults

import (
	"net"
	"strings"

	"github.com/ricstack/ricstack/pkg/child"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
	"github.com/ricstack/ricstack/pkg/sqldb"
)

func (r *rig) startServers() {
	r.startPostgres()

	redis := realtest.Redis(r.t)
	r.sdl = redisAt(r.link("Redis", child.Loopback(redis.Port)).addr)
	r.addRestart("Redis", redis.Stop, redis.Start)

	if *brokerCount == kafkatest.ClusterSize {
		r.startKafkaCluster()
	} else {
		r.startKafka()
	}
}

func redisAt(addr string) env {
	host, port, _ := net.SplitHostPort(addr)
	return env{"DBAAS_SERVICE_HOST": host, "DBAAS_SERVICE_PORT": port}
}

func (r *rig) addRestart(name string, stop, start func()) {
	r.faults = append(r.faults, fault{restart, name, func() func() {
		stop()
		return start
	}})
}

func (r *rig) startKafka() {
	addr := freeAddr(r.t)
	link := r.link("Kafka", addr)
	r.brokers = env{"KAFKA_BROKERS": link.addr, "KAFKA_PARTITIONS": "2"}
	broker := kafkatest.NewServerBehind(r.t, addr, link.addr)
	r.addRestart("Kafka", broker.Stop, broker.Start)
}

// startKafkaCluster gives the losses of its brokers one target, so that no two overlap: a cluster of three
// promises nothing without two of them.
func (r *rig) startKafkaCluster() {
	cluster := kafkatest.NewCluster(r.t)
	r.brokers = env{"KAFKA_BROKERS": cluster.Addr, "KAFKA_PARTITIONS": "2"}
	for broker := range kafkatest.ClusterSize {
		r.addRestart("a broker of Kafka", func() { cluster.Stop(broker) }, func() { cluster.Start(broker) })
	}
}

// startPostgres starts a primary with a synchronous standby. The daemons know one address, which in a failover
// leads to the standby for a while before that is promoted.
func (r *rig) startPostgres() {
	primary := realtest.Postgres(r.t)
	standby := primary.Standby(r.t)
	link := r.link("PostgreSQL", child.Loopback(primary.Port))
	r.database = env{"DATABASE_URL": strings.Replace(primary.URL(), child.Loopback(primary.Port), link.addr, 1)}
	r.addRestart("PostgreSQL", func() { primary.Stop() }, func() { primary.Start() })
	r.faults = append(r.faults, fault{failover, "PostgreSQL", func() func() {
		r.awaitReplication(primary)
		primary.Stop()
		link.target.Store(new(child.Loopback(standby.Port)))
		return func() {
			standby.Promote()
			primary = standby
			standby = primary.Standby(r.t)
		}
	}})
}

// awaitReplication makes a commit, which returns once the standby has it. A primary that has just restarted
// shows commits that its standby still lacks, and no client can make up for a failover that takes those back.
func (r *rig) awaitReplication(primary *realtest.PostgresServer) {
	db, err := sqldb.Open(sqldb.Settings{URL: primary.URL()}, "", sqldb.Schema{Name: "faults"})
	if err != nil {
		r.t.Fatal(err)
	}
	defer db.Close()
	if _, err := db.Exec(r.t.Context(), "COMMENT ON DATABASE postgres IS 'replicated'"); err != nil {
		r.t.Fatal(err)
	}
}
