# ricstack on PostgreSQL, Apache Kafka, Redis and NATS. docs/deployment.md has the rest.
#
#   docker compose up -d --wait
#   SIMULATORS=on docker compose --profile simulators up -d --wait
#   S3_ENDPOINT=http://s3:7070 docker compose --profile s3 up -d --wait
#   docker compose --profile monitoring up -d --wait
#
# A profile starts its containers, and the variable beside it tells the other daemons of them.
#
# "make generate" writes this file from helm/daemons.yaml and internal/generate/docker-compose.yaml.tmpl.
# Put settings of your own in a second compose file.
name: ricstack

x-build: &build
  context: ..
  dockerfile: deploy/Dockerfile

# The base images that are unset are those of the Dockerfile.
x-args: &args
  VERSION: ${RICSTACK_VERSION:-devel}
  GO_IMAGE:
  NODE_IMAGE:
  RUNTIME_IMAGE:

x-server: &server
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging: {driver: json-file, options: {max-size: 16m, max-file: "2"}}

x-check: &check
  interval: 5s
  timeout: 5s
  retries: 3
  start_period: 3m

x-program: &program
  <<: *server
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  extra_hosts: ["host.docker.internal:host-gateway"]

x-daemon: &daemon
  <<: *program
  healthcheck: {<<: *check, test: [CMD, daemon, probe]}
  stop_grace_period: 25s # a daemon drains for up to 20 s

x-healthy: &healthy {condition: service_healthy}
x-after-secrets: &after-secrets {secrets: {condition: service_completed_successfully}}
x-secrets: &secrets secrets:/secrets:ro

x-database: &database
  DATABASE_URL: postgres://ricstack@postgres:5432/ricstack?sslmode=disable
  DATABASE_PASSWORD_FILE: /secrets/postgres.password
x-kafka: &kafka
  KAFKA_BROKERS: kafka:19092
x-sdl: &sdl
  DBAAS_SERVICE_HOST: redis
  DBAAS_SERVICE_PORT: 6379
x-nats: &nats
  NATS_URL: nats://nats:4222
x-pm-store: &pm-store
  S3_ENDPOINT: ${S3_ENDPOINT:-}
  S3_ACCESS_KEY: ${S3_ENDPOINT:+ricstack}
  S3_SECRET_KEY_FILE: ${S3_ENDPOINT:+/secrets/s3.password}
  TMPDIR: /data # large files are spooled, and /tmp is memory
x-routed: &routed
  RMR_RTG_SVC: xapp-manager:4561
  RMR_CTL_PORT: 4561

x-targets: &targets |
  - targets:
      - xapp-manager:8080
      - a1-mediator:10000
      - policy-agent:8081
      - ics:8083
      - dmaap-mediator-producer:8085
      - message-router:3904
      - ves-collector:8443
      - pm-collector:8087
      - pm-producer:8084
      - control-loop:9696
      - clamp-runtime:6969
      - clamp-participant-http:6971
      - clamp-participant-k8s:6972
      - clamp-participant-policy:6973
      - admission-xapp:8090
      - rapp-catalogue:8680
      - gateway:9090
  # Those of the profile "simulators" are not missed when they are down.
  - labels: {optional: "true"}
    targets:
      - a1-sim:8086
      - a1-pe-sim:9998
      - sleeping-cell-rapp:8382
      - clamp-participant-sim:6974
      - e2-sim:8088
      - threshold-xapp:8091

services:
  # Generates the passwords and certificates that are missing, and ends. The hosts are for docker-compose.tls.yaml.
  # It fails if the stack last ran with that file and now lacks it, so whatever publishes a port waits for it.
  secrets:
    <<: *program
    restart: "no"
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/ricstack:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: ricstack}}
    command: >-
      ricstack secrets /secrets --password postgres --password s3 --password grafana
      --host xapp-manager --host a1-mediator --host policy-agent --host ics
      --host dmaap-mediator-producer --host message-router --host ves-collector --host pm-collector
      --host pm-producer --host control-loop --host clamp-runtime --host clamp-participant-http
      --host clamp-participant-k8s --host clamp-participant-policy --host admission-xapp
      --host rapp-catalogue --host gateway --host a1-sim --host a1-pe-sim --host sleeping-cell-rapp
      --host clamp-participant-sim --host e2-sim --host threshold-xapp
    environment:
      RICSTACK_DEPLOYMENT: plain
      RICSTACK_ALLOW_DOWNGRADE: ${RICSTACK_ALLOW_DOWNGRADE:-}
    volumes: ["secrets:/secrets"]

  postgres:
    <<: *server
    image: ${POSTGRES_IMAGE:-postgres:17.11-alpine}
    command: [postgres, -c, max_connections=200] # each daemon may take 13
    environment:
      POSTGRES_USER: ricstack
      POSTGRES_DB: ricstack
      POSTGRES_PASSWORD_FILE: /secrets/postgres.password # read while the entry point is still root
      POSTGRES_INITDB_ARGS: --encoding=UTF8 --no-locale
    volumes: [*secrets, "postgres:/var/lib/postgresql/data"]
    shm_size: 128m
    # By TCP, since the server that initialises the folder listens on the socket alone.
    healthcheck: {<<: *check, test: [CMD, pg_isready, -h, 127.0.0.1, -p, "5432", -U, ricstack]}
    depends_on: *after-secrets

  kafka:
    <<: *server
    image: ${KAFKA_IMAGE:-apache/kafka:4.4.0}
    environment:
      CLUSTER_ID: cmljc3RhY2stY29tcG9zZQ
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INTERNAL://:19092,HOST://:9092,CONTROLLER://127.0.0.1:19093
      KAFKA_ADVERTISED_LISTENERS: INTERNAL://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INTERNAL:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@127.0.0.1:19093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_LOG_FLUSH_INTERVAL_MESSAGES: 1 # with one broker, the disk is the only other copy
      KAFKA_MESSAGE_MAX_BYTES: 33554432 # what the daemons may send
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      KAFKA_OFFSETS_TOPIC_NUM_PARTITIONS: 1
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_HEAP_OPTS: -Xms256m -Xmx1g
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    # The broker opens this port last. Kafka's own tools would start a JVM for each check.
    healthcheck: {<<: *check, test: [CMD, bash, -c, "exec 3<>/dev/tcp/127.0.0.1/19092"]}
    stop_grace_period: 1m
    depends_on: *after-secrets

  redis:
    <<: *server
    image: ${REDIS_IMAGE:-redis:7.2.16-alpine}
    command: [redis-server, --dir, /data, --appendonly, "yes", --appendfsync, always]
    volumes: ["redis:/data"]
    # While it loads its file, Redis answers with an error.
    healthcheck: {<<: *check, test: [CMD-SHELL, "redis-cli -h 127.0.0.1 -p 6379 ping | grep -q PONG"]}

  nats:
    <<: *server
    image: ${NATS_IMAGE:-nats:2.14.5-alpine}
    user: "65532:65532"
    command: [nats-server, --port, "4222", --http_port, "8222"]
    ports: ["127.0.0.1:4222:4222"]
    healthcheck: {<<: *check, test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8222/healthz"]}
    depends_on: *after-secrets

  xapp-manager:
    <<: *daemon
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/xapp-manager:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: xapp-manager}}
    command: [xapp-manager]
    environment:
      <<: *sdl
      LISTEN_ADDR: ":8080"
      RMR_PORT: 4561
      RMR_SRC_ID: xapp-manager
      A1_MEDIATOR_RMR_ADDR: a1-mediator:4562
    ports: ["127.0.0.1:8080:8080", "127.0.0.1:4561:4561"]
    depends_on: {<<: *after-secrets, redis: *healthy}

  a1-mediator:
    <<: *daemon
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/a1-mediator:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: a1-mediator}}
    command: [a1-mediator]
    environment:
      <<: [*sdl, *routed]
      LISTEN_ADDR: ":10000"
      RMR_PORT: 4562
      RMR_SRC_ID: a1-mediator
      ICS_URL: http://ics:8083
    ports: ["127.0.0.1:10000:10000", "127.0.0.1:4562:4562"]
    depends_on: {<<: *after-secrets, redis: *healthy, xapp-manager: *healthy}

  policy-agent:
    <<: *daemon
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/policy-agent:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: policy-agent}}
    command: [policy-agent]
    environment:
      <<: *database
      LISTEN_ADDR: ":8081"
      CONFIG_FILE: /config/rics${SIMULATORS:+-simulators}.json
      RIC_SUPERVISION_INTERVAL: 2s
    ports: ["127.0.0.1:8081:8081"]
    volumes: [*secrets, "./config/policy-agent:/config:ro"]
    depends_on: {<<: *after-secrets, postgres: *healthy, a1-mediator: *healthy}

  ics:
    <<: *daemon
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/ics:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: ics}}
    command: [ics]
    environment:
      <<: *database
      LISTEN_ADDR: ":8083"
      PRODUCER_SUPERVISION_INTERVAL: 10s
    ports: ["127.0.0.1:8083:8083"]
    volumes: [*secrets]
    depends_on: {<<: *after-secrets, postgres: *healthy}

  dmaap-mediator-producer:
    <<: *daemon
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/dmaap-mediator-producer:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: dmaap-mediator-producer}}
    command: [dmaap-mediator-producer]
    environment:
      <<: *kafka
      LISTEN_ADDR: ":8085"
      ICS_URL: http://ics:8083
      PUBLIC_URL: http://dmaap-mediator-producer:8085
      DMAAP_MR_ADDR: http://message-router:3904
      CONFIG_FILE: /config/types.json
    ports: ["127.0.0.1:8085:8085"]
    volumes: ["./config/dmaap-mediator-producer:/config:ro"]
    depends_on: {<<: *after-secrets, kafka: *healthy, ics: *healthy}

  message-router:
    <<: *daemon
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/message-router:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: message-router}}
    command: [message-router]
    environment:
      <<: *kafka
      LISTEN_ADDR: ":3904"
    ports: ["127.0.0.1:3904:3904"]
    volumes: ["message-router:/data"]
    depends_on: {<<: *after-secrets, kafka: *healthy}

  ves-collector:
    <<: *daemon
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/ves-collector:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: ves-collector}}
    command: [ves-collector]
    environment:
      <<: *kafka
      LISTEN_ADDR: ":8443"
      VES_TOPICS: "notification=unauthenticated.VES_NOTIFICATION_OUTPUT,file-ready|\
        3GPP-PerformanceAssurance=unauthenticated.SEC_3GPP_PERFORMANCEASSURANCE_OUTPUT,file-ready"
      AUDIT_LOG: ${SIMULATORS:+false} # a simulated cell reports five times a second
    ports: ["127.0.0.1:8443:8443"]
    depends_on: {<<: *after-secrets, kafka: *healthy}

  pm-collector:
    <<: *daemon
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/pm-collector:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: pm-collector}}
    command: [pm-collector]
    environment:
      <<: [*kafka, *pm-store]
      LISTEN_ADDR: ":8087"
      PM_RETENTION: 168h
    ports: ["127.0.0.1:8087:8087"]
    volumes: [*secrets, "pm:/data"]
    depends_on: {<<: *after-secrets, kafka: *healthy}

  pm-producer:
    <<: *daemon
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/pm-producer:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: pm-producer}}
    command: [pm-producer]
    environment:
      <<: [*database, *kafka, *pm-store]
      LISTEN_ADDR: ":8084"
      ICS_URL: http://ics:8083
      PUBLIC_URL: http://pm-producer:8084
      CONFIG_FILE: /config/types.json
    ports: ["127.0.0.1:8084:8084"]
    volumes: [*secrets, "pm:/data", "./config/pm-producer:/config:ro"]
    depends_on: {<<: *after-secrets, postgres: *healthy, kafka: *healthy, ics: *healthy}

  control-loop:
    <<: *daemon
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/control-loop:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: control-loop}}
    command: [control-loop]
    environment:
      <<: [*database, *kafka]
      LISTEN_ADDR: ":9696"
      POLICY_AGENT_URL: http://policy-agent:8081
      POLICY_DIR: /config
    ports: ["127.0.0.1:9696:9696"]
    volumes: [*secrets, "./config/control-loop:/config:ro"]
    depends_on: {<<: *after-secrets, postgres: *healthy, kafka: *healthy}

  clamp-runtime:
    <<: *daemon
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/clamp-runtime:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: clamp-runtime}}
    command: [clamp-runtime]
    environment:
      <<: [*database, *kafka]
      LISTEN_ADDR: ":6969"
    ports: ["127.0.0.1:6969:6969"]
    volumes: [*secrets]
    depends_on: {<<: *after-secrets, postgres: *healthy, kafka: *healthy}

  clamp-participant-http:
    <<: *daemon
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/clamp-participant-http:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: clamp-participant-http}}
    command: [clamp-participant-http]
    environment:
      <<: [*database, *kafka]
      LISTEN_ADDR: ":6971"
    ports: ["127.0.0.1:6971:6971"]
    volumes: [*secrets]
    depends_on: {<<: *after-secrets, postgres: *healthy, kafka: *healthy, clamp-runtime: *healthy}

  clamp-participant-k8s:
    <<: *daemon
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/clamp-participant-k8s:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: clamp-participant-k8s}}
    command: [clamp-participant-k8s]
    environment:
      <<: [*database, *kafka]
      LISTEN_ADDR: ":6972"
      KUBECONFIG: /config/kubeconfig
    ports: ["127.0.0.1:6972:6972"]
    volumes: [*secrets, "./config/clamp-participant-k8s:/config:ro"]
    depends_on: {<<: *after-secrets, postgres: *healthy, kafka: *healthy, clamp-runtime: *healthy}

  clamp-participant-policy:
    <<: *daemon
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/clamp-participant-policy:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: clamp-participant-policy}}
    command: [clamp-participant-policy]
    environment:
      <<: [*database, *kafka]
      LISTEN_ADDR: ":6973"
      CONFIG_FILE: /config/participant.yaml
    ports: ["127.0.0.1:6973:6973"]
    volumes: [*secrets, "./config/clamp-participant-policy:/config:ro"]
    depends_on: {<<: *after-secrets, postgres: *healthy, kafka: *healthy, clamp-runtime: *healthy}

  admission-xapp:
    <<: *daemon
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/admission-xapp:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: admission-xapp}}
    command: [admission-xapp]
    environment:
      <<: [*sdl, *routed]
      LISTEN_ADDR: ":8090"
      RMR_PORT: 4560
      RMR_SRC_ID: admission-xapp
      XAPP_MANAGER_URL: http://xapp-manager:8080
      PUBLIC_URL: http://admission-xapp:8090
      SUBSCRIPTION_MANAGER_URL: http://e2-sim:8088
      VES_COLLECTOR_URL: http://ves-collector:8443
      OPERATING_MODE: CONTROL
      GNODEB: ${SIMULATORS:+gnb_001_001_b5c67788}
    ports: ["127.0.0.1:8090:8090", "127.0.0.1:4560:4560"]
    depends_on: {<<: *after-secrets, redis: *healthy, xapp-manager: *healthy, ves-collector: *healthy}

  rapp-catalogue:
    <<: *daemon
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/rapp-catalogue:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: rapp-catalogue}}
    command: [rapp-catalogue]
    environment:
      <<: *database
      LISTEN_ADDR: ":8680"
    ports: ["127.0.0.1:8680:8680"]
    volumes: [*secrets]
    depends_on: {<<: *after-secrets, postgres: *healthy}

  # It waits for no daemon, so that the console can show what the others wait for.
  gateway:
    <<: *daemon
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/gateway:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: gateway}}
    command: [gateway]
    environment:
      LISTEN_ADDR: ":9090"
      DAEMON_URLS: "xapp-manager=http://xapp-manager:8080,a1-mediator=http://a1-mediator:10000,\
        policy-agent=http://policy-agent:8081,ics=http://ics:8083,\
        dmaap-mediator-producer=http://dmaap-mediator-producer:8085,\
        message-router=http://message-router:3904,ves-collector=http://ves-collector:8443,\
        pm-collector=http://pm-collector:8087,pm-producer=http://pm-producer:8084,\
        control-loop=http://control-loop:9696,clamp-runtime=http://clamp-runtime:6969,\
        clamp-participant-http=http://clamp-participant-http:6971,\
        clamp-participant-k8s=http://clamp-participant-k8s:6972,\
        clamp-participant-policy=http://clamp-participant-policy:6973,\
        admission-xapp=http://admission-xapp:8090,rapp-catalogue=http://rapp-catalogue:8680\
        ${SIMULATORS:+,a1-sim=http://a1-sim:8086,a1-pe-sim=http://a1-pe-sim:9998,\
        sleeping-cell-rapp=http://sleeping-cell-rapp:8382,\
        clamp-participant-sim=http://clamp-participant-sim:6974,e2-sim=http://e2-sim:8088,\
        threshold-xapp=http://threshold-xapp:8091}"
    ports: ["127.0.0.1:9090:9090"]
    depends_on: {<<: *after-secrets}

  # Its own port, 8085, is also that of dmaap-mediator-producer.
  a1-sim:
    <<: *daemon
    profiles: [simulators]
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/a1-sim:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: a1-sim}}
    command: [a1-sim]
    environment:
      LISTEN_ADDR: ":8086"
    ports: ["127.0.0.1:8086:8086"]
    depends_on: {<<: *after-secrets}

  a1-pe-sim:
    <<: *daemon
    profiles: [simulators]
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/a1-pe-sim:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: a1-pe-sim}}
    command: [a1-pe-sim]
    environment:
      LISTEN_ADDR: ":9998"
      VNF_CONFIG_FILE: /config/vnf.config
      TOPOLOGY_CELL_CONFIG_FILE: /config/cells.json
      TOPOLOGY_UE_CONFIG_FILE: /config/ue.json
      VES_COLLECTOR_PROTOCOL: http
      FTP_SERVER_PROTOCOL: http # it serves its PM files itself
      FTP_SERVER_FILEPATH: pm-files
      POLICY_TYPE_FILE: /config/policy-type.json
      VES_DEFAULTINTERVAL: 0.2 # so that a failure plays out in seconds
      VES_FAILING_CHECKOUT_DELAY: 0.3
    ports: ["127.0.0.1:9998:9998"]
    volumes: ["a1-pe-sim:/data", "./config/a1-pe-sim:/config:ro"]
    depends_on: {<<: *after-secrets, ves-collector: *healthy}

  sleeping-cell-rapp:
    <<: *daemon
    profiles: [simulators]
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/sleeping-cell-rapp:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: sleeping-cell-rapp}}
    command: [sleeping-cell-rapp]
    environment:
      LISTEN_ADDR: ":8382"
      ICS_URL: http://ics:8083
      PUBLIC_URL: http://sleeping-cell-rapp:8382
      DMAAP_MR_ADDR: http://message-router:3904
      SLOT: 0.2s # the interval of a1-pe-sim's reports
      AUDIT_LOG: "false" # each report would be a line
    ports: ["127.0.0.1:8382:8382"]
    depends_on: {<<: *after-secrets, dmaap-mediator-producer: *healthy, message-router: *healthy}

  clamp-participant-sim:
    <<: *daemon
    profiles: [simulators]
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/clamp-participant-sim:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: clamp-participant-sim}}
    command: [clamp-participant-sim]
    environment:
      <<: [*database, *kafka]
      LISTEN_ADDR: ":6974"
    ports: ["127.0.0.1:6974:6974"]
    volumes: [*secrets]
    depends_on: {<<: *after-secrets, postgres: *healthy, kafka: *healthy, clamp-runtime: *healthy}

  e2-sim:
    <<: *daemon
    profiles: [simulators]
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/e2-sim:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: e2-sim}}
    command: [e2-sim]
    environment:
      <<: [*sdl, *kafka, *nats]
      LISTEN_ADDR: ":8088"
      RMR_PORT: 38000
      RMR_SRC_ID: e2-sim
      XAPP_MANAGER_URL: http://xapp-manager:8080
    ports: ["127.0.0.1:8088:8088", "127.0.0.1:38000:38000"]
    depends_on: {<<: *after-secrets, redis: *healthy, kafka: *healthy, nats: *healthy, xapp-manager: *healthy}

  threshold-xapp:
    <<: *daemon
    profiles: [simulators]
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/threshold-xapp:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: threshold-xapp}}
    command: [threshold-xapp]
    environment:
      <<: [*sdl, *routed]
      LISTEN_ADDR: ":8091"
      RMR_PORT: 4560
      RMR_SRC_ID: threshold-xapp
      XAPP_MANAGER_URL: http://xapp-manager:8080
      PUBLIC_URL: http://threshold-xapp:8091
    ports: ["127.0.0.1:8091:8091"]
    depends_on: {<<: *after-secrets, redis: *healthy, xapp-manager: *healthy}

  # The command, from the image that "secrets" builds: docker compose run --rm cli policy list
  cli:
    <<: *program
    profiles: [cli]
    restart: "no"
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/ricstack:${RICSTACK_VERSION:-devel}
    entrypoint: [ricstack]
    environment:
      RICSTACK_GATEWAY: http://gateway:9090

  # The Versity S3 Gateway, which keeps each object as a file. It has no variable for a secret in a file.
  s3:
    <<: *server
    profiles: [s3]
    image: ${S3_IMAGE:-versity/versitygw:v1.7.0}
    entrypoint: [sh, -c]
    command: ['ROOT_SECRET_KEY="$$(cat /secrets/s3.password)" exec versitygw posix /data']
    environment:
      ROOT_ACCESS_KEY: ricstack
      VGW_PORT: ":7070"
      VGW_HEALTH: /health
      VGW_QUIET: "true"
    ports: ["127.0.0.1:7070:7070"]
    volumes: [*secrets, "s3:/data"]
    healthcheck: {<<: *check, test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:7070/health"]}
    depends_on: *after-secrets

  # These two run as the secrets' owner, in a group that may write to their data folder.
  prometheus:
    <<: *server
    profiles: [monitoring]
    image: ${PROMETHEUS_IMAGE:-prom/prometheus:v3.14.0}
    user: "65532:65534"
    command: [--config.file=/config/prometheus.yaml, --storage.tsdb.path=/prometheus]
    ports: ["127.0.0.1:9091:9090"]
    volumes: ["prometheus:/prometheus", "./prometheus:/config:ro"]
    configs: [{source: prometheus-targets, target: /etc/prometheus/targets.yaml}]
    labels: {ricstack.targets: *targets} # so that new targets make Compose replace the container
    healthcheck: {<<: *check, test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"]}
    depends_on: *after-secrets

  grafana:
    <<: *server
    profiles: [monitoring]
    image: ${GRAFANA_IMAGE:-grafana/grafana:12.3.3}
    user: "65532:0"
    environment:
      GF_SECURITY_ADMIN_PASSWORD__FILE: /secrets/grafana.password
      GF_AUTH_ANONYMOUS_ENABLED: "true" # as a viewer
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/provisioning/dashboards/ricstack.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - *secrets
      - grafana:/var/lib/grafana
      - ./grafana/datasources:/etc/grafana/provisioning/datasources:ro
      - ./grafana/dashboards:/etc/grafana/provisioning/dashboards:ro
    healthcheck: {<<: *check, test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]}
    depends_on: {<<: *after-secrets, prometheus: *healthy}

configs:
  prometheus-targets: {content: *targets}

volumes:
  secrets:
  postgres:
  kafka:
  redis:
  pm:
  message-router:
  a1-pe-sim:
  s3:
  prometheus:
  grafana:
