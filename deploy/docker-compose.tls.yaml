# Adds TLS and passwords to every daemon's HTTP port, and stops publishing the ports that have neither.
#
#   docker compose -f docker-compose.yaml -f docker-compose.tls.yaml up -d --wait
#
# "make generate" writes this file from helm/daemons.yaml and internal/generate/docker-compose.tls.yaml.tmpl.

x-daemon: &daemon
  volumes: ["secrets:/secrets:ro"]
  depends_on: {secrets: {condition: service_completed_successfully}}

x-secure: &secure
  TLS_CERT_FILE: /secrets/tls.pem
  TLS_KEY_FILE: /secrets/tls-key.pem
  TLS_CA_FILE: /secrets/ca.pem
  AUTH_USERS_FILE: /secrets/users
  PEER_USER: daemon
  PEER_PASSWORD_FILE: /secrets/daemon.password
  PEER_URLS: "https://xapp-manager:8080,https://a1-mediator:10000,https://policy-agent:8081,https://ics:8083,\
    https://dmaap-mediator-producer:8085,https://message-router:3904,https://ves-collector:8443,\
    https://pm-collector:8087,https://pm-producer:8084,https://control-loop:9696,\
    https://clamp-runtime:6969,https://clamp-participant-http:6971,https://clamp-participant-k8s:6972,\
    https://clamp-participant-policy:6973,https://admission-xapp:8090,https://rapp-catalogue:8680,\
    https://a1-sim:8086,https://a1-pe-sim:9998,https://sleeping-cell-rapp:8382,\
    https://clamp-participant-sim:6974,https://e2-sim:8088,https://threshold-xapp:8091"

services:
  secrets:
    environment: {RICSTACK_DEPLOYMENT: secure} # from now on, the stack does not start without this file
  kafka:
    ports: !reset []
  nats:
    ports: !reset []

  ics: {<<: *daemon, environment: *secure}
  message-router: {<<: *daemon, environment: *secure}
  ves-collector: {<<: *daemon, environment: *secure}
  pm-collector: {<<: *daemon, environment: *secure}
  clamp-runtime: {<<: *daemon, environment: *secure}
  clamp-participant-http: {<<: *daemon, environment: *secure}
  clamp-participant-k8s: {<<: *daemon, environment: *secure}
  rapp-catalogue: {<<: *daemon, environment: *secure}
  a1-sim: {<<: *daemon, environment: *secure}
  clamp-participant-sim: {<<: *daemon, environment: *secure}

  xapp-manager:
    <<: *daemon
    environment: *secure
    ports: !override ["127.0.0.1:8080:8080"]

  a1-mediator:
    <<: *daemon
    environment:
      <<: *secure
      ICS_URL: https://ics:8083
    ports: !override ["127.0.0.1:10000:10000"]

  policy-agent:
    <<: *daemon
    environment:
      <<: *secure
      CONFIG_FILE: /config/rics-tls${SIMULATORS:+-simulators}.json

  dmaap-mediator-producer:
    <<: *daemon
    environment:
      <<: *secure
      ICS_URL: https://ics:8083
      PUBLIC_URL: https://dmaap-mediator-producer:8085
      DMAAP_MR_ADDR: https://message-router:3904

  pm-producer:
    <<: *daemon
    environment:
      <<: *secure
      ICS_URL: https://ics:8083
      PUBLIC_URL: https://pm-producer:8084

  control-loop:
    <<: *daemon
    environment:
      <<: *secure
      POLICY_AGENT_URL: https://policy-agent:8081

  clamp-participant-policy:
    <<: *daemon
    environment:
      <<: *secure
      USE_HTTPS: "true" # for participant.yaml

  admission-xapp:
    <<: *daemon
    environment:
      <<: *secure
      XAPP_MANAGER_URL: https://xapp-manager:8080
      PUBLIC_URL: https://admission-xapp:8090
      SUBSCRIPTION_MANAGER_URL: https://e2-sim:8088
      VES_COLLECTOR_URL: https://ves-collector:8443
    ports: !override ["127.0.0.1:8090:8090"]

  gateway:
    <<: *daemon
    environment:
      <<: *secure
      DAEMON_URLS: "xapp-manager=https://xapp-manager:8080,a1-mediator=https://a1-mediator:10000,\
        policy-agent=https://policy-agent:8081,ics=https://ics:8083,\
        dmaap-mediator-producer=https://dmaap-mediator-producer:8085,\
        message-router=https://message-router:3904,ves-collector=https://ves-collector:8443,\
        pm-collector=https://pm-collector:8087,pm-producer=https://pm-producer:8084,\
        control-loop=https://control-loop:9696,clamp-runtime=https://clamp-runtime:6969,\
        clamp-participant-http=https://clamp-participant-http:6971,\
        clamp-participant-k8s=https://clamp-participant-k8s:6972,\
        clamp-participant-policy=https://clamp-participant-policy:6973,\
        admission-xapp=https://admission-xapp:8090,rapp-catalogue=https://rapp-catalogue:8680\
        ${SIMULATORS:+,a1-sim=https://a1-sim:8086,a1-pe-sim=https://a1-pe-sim:9998,\
        sleeping-cell-rapp=https://sleeping-cell-rapp:8382,\
        clamp-participant-sim=https://clamp-participant-sim:6974,e2-sim=https://e2-sim:8088,\
        threshold-xapp=https://threshold-xapp:8091}"

  a1-pe-sim:
    <<: *daemon
    environment:
      <<: *secure
      VES_COLLECTOR_PROTOCOL: https
      FTP_SERVER_PROTOCOL: https # it serves its PM files itself

  sleeping-cell-rapp:
    <<: *daemon
    environment:
      <<: *secure
      ICS_URL: https://ics:8083
      PUBLIC_URL: https://sleeping-cell-rapp:8382
      DMAAP_MR_ADDR: https://message-router:3904

  e2-sim:
    <<: *daemon
    environment:
      <<: *secure
      XAPP_MANAGER_URL: https://xapp-manager:8080
    ports: !override ["127.0.0.1:8088:8088"]

  threshold-xapp:
    <<: *daemon
    environment:
      <<: *secure
      XAPP_MANAGER_URL: https://xapp-manager:8080
      PUBLIC_URL: https://threshold-xapp:8091

  cli:
    <<: *daemon
    environment:
      RICSTACK_GATEWAY: https://gateway:9090
      RICSTACK_USER: admin
      RICSTACK_PASSWORD_FILE: /secrets/admin.password
      TLS_CA_FILE: /secrets/ca.pem

  s3:
    ports: !reset []

  prometheus:
    <<: *daemon
    command: [--config.file=/config/prometheus-tls.yaml, --storage.tsdb.path=/prometheus]
    ports: !reset []

  grafana:
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "false"
      GF_SERVER_PROTOCOL: https
      GF_SERVER_CERT_FILE: /secrets/tls.pem
      GF_SERVER_CERT_KEY: /secrets/tls-key.pem
    healthcheck:
      test: [CMD, curl, -fsS, -o, /dev/null, --cacert, /secrets/ca.pem, "https://127.0.0.1:3000/api/health"]
