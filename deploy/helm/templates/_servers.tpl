{{/*
Each describes a single-node server, given (list $ HOST): the user of its image, its port, where its volume goes,
whether it must write to its root, and its own part of the container.
*/}}

{{- define "ricstack.server.postgres" -}}
{{- $root := first . }}
{{- /* A daemon takes up to 13 connections, and an upgrade adds a replica. */}}
{{- $connections := 20 }}
{{- range (include "ricstack.stack" $root | fromYaml).daemons }}
  {{- if has "postgres" .uses }}{{ $connections = add $connections (mul 13 (add1 .replicas)) }}{{ end }}
{{- end -}}
user: 70
port: 5432
data: /var/lib/postgresql/data
scratch: /var/run/postgresql
container:
  args: [postgres, -c, max_connections={{ max $connections 500 }}]
  env:
    - {name: POSTGRES_USER, value: ricstack}
    - {name: POSTGRES_DB, value: ricstack}
    - {name: POSTGRES_PASSWORD, valueFrom: {secretKeyRef: {name: {{ include "ricstack.secret" (list $root "postgres") | quote }}, key: password}}}
    - {name: POSTGRES_INITDB_ARGS, value: --encoding=UTF8 --no-locale}
    - {name: PGDATA, value: /var/lib/postgresql/data/cluster} # the volume's top is root's, and may have lost+found
probe:
  exec: {command: [pg_isready, -h, 127.0.0.1, -U, ricstack]}
{{- end }}

{{- define "ricstack.server.kafka" -}}
user: 1000
port: 9092
data: /var/lib/kafka/data
writesRoot: true # its entry point writes the configuration into /opt/kafka
container:
  env:
    - {name: CLUSTER_ID, value: cmljc3RhY2staGVsbS0wMQ}
    - {name: KAFKA_NODE_ID, value: "1"}
    - {name: KAFKA_PROCESS_ROLES, value: "broker,controller"}
    - {name: KAFKA_LISTENERS, value: "PLAINTEXT://:9092,CONTROLLER://127.0.0.1:9093"}
    - {name: KAFKA_ADVERTISED_LISTENERS, value: "PLAINTEXT://{{ last . }}:9092"}
    - {name: KAFKA_CONTROLLER_LISTENER_NAMES, value: CONTROLLER}
    - {name: KAFKA_CONTROLLER_QUORUM_VOTERS, value: "1@127.0.0.1:9093"}
    - {name: KAFKA_LOG_DIRS, value: /var/lib/kafka/data/logs} # Kafka would take lost+found for a topic
    - {name: KAFKA_LOG_FLUSH_INTERVAL_MESSAGES, value: "1"} # with one broker, the disk is the only other copy
    - {name: KAFKA_MESSAGE_MAX_BYTES, value: "33554432"}
    - {name: KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS, value: "0"}
    - {name: KAFKA_OFFSETS_TOPIC_NUM_PARTITIONS, value: "1"}
    - {name: KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR, value: "1"}
    - {name: KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR, value: "1"}
    - {name: KAFKA_TRANSACTION_STATE_LOG_MIN_ISR, value: "1"}
    - {name: KAFKA_HEAP_OPTS, value: -Xms256m -Xmx1g}
probe:
  tcpSocket: {port: kafka}
{{- end }}

{{- define "ricstack.server.redis" -}}
{{- $port := (first .).Values.redis.port -}}
user: 999
port: {{ $port }}
data: /data
container:
  args: [redis-server, --port, "{{ $port }}", --dir, /data, --appendonly, "yes", --appendfsync, always]
probe:
  exec: {command: [sh, -c, "redis-cli -p {{ $port }} ping | grep -q PONG"]}
{{- end }}

{{- define "ricstack.server.nats" -}}
user: 65532
port: 4222
container:
  args: [nats-server, --port, "4222", --http_port, "8222"]
probe:
  httpGet: {path: /healthz, port: 8222}
{{- end }}
