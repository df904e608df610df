package harness

import (
	"fmt"
	"maps"
	"testing"

	"github.com/ricstack/ricstack/pkg/daemon/daemontest"
	"github.com/ricstack/ricstack/pkg/kafka"
	"github.com/ricstack/ricstack/pkg/kafka/kafkatest"
	"github.com/ricstack/ricstack/pkg/realtest"
)

// A PMPipeline is ICS, pm-collector and pm-producer, which offers the type PmData. Its topics are its
// own, and have four partitions.
type PMPipeline struct {
	ICS, Collector, Producer *Daemon
	Kafka                    *kafkatest.Client
	// Reports is the producer's input topic, and Dir the file store.
	Reports, Dir string

	fileReady string
}

// StartPMPipeline waits until the three are ready.
func StartPMPipeline(t testing.TB) *PMPipeline {
	t.Helper()
	brokers := kafkatest.Brokers(t)
	p := &PMPipeline{ICS: StartDaemon(t, "ics", nil), Kafka: kafkatest.NewClient(t, brokers), Dir: t.TempDir()}
	p.fileReady, p.Reports = p.Kafka.NewTopic(4), p.Kafka.NewTopic(4)
	with := func(env daemontest.Env) daemontest.Env {
		maps.Copy(env, daemontest.Env{"KAFKA_BROKERS": brokers, "KAFKA_GROUP": kafkatest.Topic(t), "PM_FILES_PATH": p.Dir})
		return env
	}
	p.Collector = StartDaemon(t, "pm-collector", with(daemontest.Env{
		"FILE_READY_TOPIC": p.fileReady, "COLLECTED_FILE_TOPIC": p.Kafka.NewTopic(4), "NEW_FILE_TOPICS": p.Reports, "DEAD_LETTER_TOPIC": kafkatest.Topic(t),
	}))
	p.Producer = StartDaemon(t, "pm-producer", with(daemontest.Env{
		"ICS_URL": p.ICS.URL, "DATABASE_URL": realtest.DatabaseURL(t),
		"CONFIG_FILE": WriteFile(t, "config.json", fmt.Sprintf(`{"types": [{"id": "PmData", "kafkaInputTopic": %q}]}`, p.Reports)),
	}))
	return p
}

// Subscribe creates a job in ICS, and yields what arrives on its new topic.
func (p *PMPipeline) Subscribe(filter string) <-chan kafka.Record {
	topic := p.Kafka.NewTopic(1)
	p.ICS.Put("/data-consumer/v1/info-jobs/"+topic, fmt.Sprintf(`{"info_type_id": "PmData", "job_owner": "test", "job_result_uri": "",
		"job_definition": {"filter": %s, "deliveryInfo": {"topic": %q}}}`, filter, topic)).Want(201)
	return p.Kafka.Read(topic)
}

// FileReady returns the event with which a node announces a file, for Kafka.Publish.
func (p *PMPipeline) FileReady(source, location string) kafka.Record {
	return kafka.Record{Topic: p.fileReady, Key: []byte(source), Value: fmt.Appendf(nil, `{"event": {"commonEventHeader": {"sourceName": %q},
		"stndDefinedFields": {"data": {"notificationType": "notifyFileReady", "fileInfoList": [{"fileLocation": %q}]}}}}`, source, location)}
}
