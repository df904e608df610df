# Adds A1 to a RIC that already runs: the mediator, the xApp manager and the policy agent, on that RIC's network.
#
#   RIC_NETWORK=my-ric_default DBAAS_SERVICE_HOST=dbaas docker compose -f docker-compose.a1.yaml up -d --wait
#
# Without DBAAS_SERVICE_HOST, all state is in embedded files on the volumes.
name: ricstack-a1

x-build: &build
  context: ..
  dockerfile: deploy/Dockerfile

x-args: &args
  VERSION: ${RICSTACK_VERSION:-devel}
  GO_IMAGE:
  NODE_IMAGE:
  RUNTIME_IMAGE:

x-daemon: &daemon
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  healthcheck: {test: [CMD, daemon, probe], interval: 5s, timeout: 5s, start_period: 1m}
  stop_grace_period: 25s

x-sdl: &sdl
  DBAAS_SERVICE_HOST: ${DBAAS_SERVICE_HOST:-}
  DBAAS_SERVICE_PORT: ${DBAAS_SERVICE_PORT:-}

services:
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
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["xapp-manager:/data"]

  a1-mediator:
    <<: *daemon
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/a1-mediator:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: a1-mediator}}
    command: [a1-mediator]
    environment:
      <<: *sdl
      LISTEN_ADDR: ":10000"
      RMR_PORT: 4562
      RMR_SRC_ID: a1-mediator
      RMR_RTG_SVC: ${RMR_RTG_SVC:-xapp-manager:4561}
      RMR_CTL_PORT: 4561
      A1_XAPP_FORMAT: ${A1_XAPP_FORMAT:-}
    ports: ["127.0.0.1:10000:10000"]
    volumes: ["a1-mediator:/data"]
    depends_on: {xapp-manager: {condition: service_healthy}}

  policy-agent:
    <<: *daemon
    image: ${RICSTACK_IMAGES:-localhost/ricstack}/policy-agent:${RICSTACK_VERSION:-devel}
    build: {<<: *build, args: {<<: *args, PROGRAM: policy-agent}}
    command: [policy-agent]
    environment:
      LISTEN_ADDR: ":8081"
      CONFIG_FILE: /config/rics.json
      RIC_SUPERVISION_INTERVAL: 2s
    ports: ["127.0.0.1:8081:8081"]
    volumes: ["policy-agent:/data", "./config/policy-agent:/config:ro"]
    depends_on: {a1-mediator: {condition: service_healthy}}

networks:
  default:
    name: ${RIC_NETWORK:-ric}
    external: true

volumes:
  xapp-manager:
  a1-mediator:
  policy-agent:
