# The list of ricstack's daemons. The chart, "ricstack up", the gateway and the tests read it, and "make generate"
# writes the compose files from it. docs/manifest.md explains each key.
#
# The local stack starts the daemons in this order, and stops them in reverse.

infra:
  job: the embedded Kafka and NATS brokers
  only: [local]
  port: 9099
  ports:
    kafka: {number: 9092, protocol: tcp}
    nats: {number: 4222, protocol: tcp}
  local:
    command: [ricstack, infra, --kafka, "<addr:infra.kafka>", --nats, "<addr:infra.nats>"]

# Its ports are those at which an xApp without settings looks for it.
xapp-manager:
  job: registers xApps, and computes the RMR routes
  port: 8080
  rmr: 4561
  uses: [redis]
  calls: {A1_MEDIATOR_RMR_ADDR: a1-mediator.rmr}
  needs: [A1_MEDIATOR_RMR_ADDR]
  paths: [/ric/v1, /xappconfiguration]
  single: one manager serves a store
  early: true
  diagram:
    cell: [3, 3]
    arrows: [{to: a1-mediator, label: routes}]

a1-mediator:
  job: takes A1 policies, and hands them to xApps over RMR
  port: 10000
  rmr: 4562
  uses: [redis, routes]
  calls: {ICS_URL: ics}
  paths: [/a1-p, /A1-P, /data-delivery]
  ric: {name: ric1, adapter: OscA1Client}
  single: one mediator serves a store
  early: true
  local:
    ports: {rmr-route: 4563}
    without:
      ics: {ICS_URL: ""}
      xapp-manager: {RMR_RTG_SVC: -1} # it still takes policies, and has nowhere to send them
  compose:
    after: [xapp-manager]
  diagram: {cell: [3, 5]}

# The agent detects its dialect, which A1_VERSION may change. /a1-p at the gateway is the real RIC's.
a1-sim:
  job: a simulated Near-RT RIC, in each A1 dialect
  port: 8085
  ric: {name: ric2}
  single: its state is in memory
  local:
    optional: true
    sample: true
    ports: {http: 8086}
  compose:
    comment: Its own port, 8085, is also that of dmaap-mediator-producer.
    profile: simulators
    ports: {http: 8086}
  chart: {optional: true}
  diagram: {cell: [3, 1]}

policy-agent:
  job: the A1 Policy Management Service
  port: 8081
  uses: [postgres]
  paths: [/a1-policy, /a1-policy-management]
  local:
    env:
      CONFIG_FILE: <file:policy-agent.json>
      RIC_SUPERVISION_INTERVAL: 1s
    files: [policy-agent.json]
  compose:
    after: [a1-mediator]
    env:
      CONFIG_FILE: /config/rics${SIMULATORS:+-simulators}.json
      RIC_SUPERVISION_INTERVAL: 2s
    tlsEnv:
      CONFIG_FILE: /config/rics-tls${SIMULATORS:+-simulators}.json
  chart:
    env: {CONFIG_FILE: /config/rics.json}
  diagram:
    cell: [2, 5]
    arrows: [{to: a1-pe-sim, shift: 66}, {to: a1-sim}, {to: a1-mediator, label: A1}]

ics:
  job: the Information Coordination Service, and A1-EI
  port: 8083
  uses: [postgres]
  paths: [/data-consumer, /data-producer, /A1-EI]
  env: {PRODUCER_SUPERVISION_INTERVAL: 10s}
  chart:
    env: {PRODUCER_SUPERVISION_INTERVAL: 30s}
  diagram:
    cell: [2, 2]
    arrows: [{to: pm-producer}, {to: dmaap-mediator-producer, label: jobs, shift: -30}]

dmaap-mediator-producer:
  job: offers Kafka and DMaaP topics as information jobs
  port: 8085
  uses: [kafka]
  calls: {ICS_URL: ics, PUBLIC_URL: dmaap-mediator-producer, DMAAP_MR_ADDR: message-router}
  needs: [ICS_URL]
  env: {CONFIG_FILE: /config/types.json}
  early: true
  local:
    env:
      CONFIG_FILE: <file:dmaap-mediator-producer.json>
    files: [dmaap-mediator-producer.json]
  compose:
    after: [ics]
  chart:
    files:
      types.json: |
        {
          "types": [
            { "id": "STD_Fault_Messages", "kafkaInputTopic": "unauthenticated.SEC_FAULT_OUTPUT" },
            { "id": "VES_Measurements", "kafkaInputTopic": "unauthenticated.VES_MEASUREMENT_OUTPUT" }
          ]
        }
  diagram:
    cell: [1, 3]
    arrows: [{to: sleeping-cell-rapp, shift: -30, meter: dmaap-mediator-producer.delivered}]

message-router:
  job: DMaaP's HTTP API over Kafka
  port: 3904
  uses: [kafka]
  paths: [/events, /topics]
  single: polls that reach two routers at once get the same messages
  volume: 1Gi
  diagram: {cell: [1, 4]}

# Notifications go to their usual topic, and to the one on which pm-collector hears of files.
ves-collector:
  job: puts VES events onto Kafka
  port: 8443
  uses: [kafka]
  paths: [/eventListener]
  env:
    VES_TOPICS: notification=unauthenticated.VES_NOTIFICATION_OUTPUT,file-ready|3GPP-PerformanceAssurance=unauthenticated.SEC_3GPP_PERFORMANCEASSURANCE_OUTPUT,file-ready
  local:
    env:
      AUDIT_LOG: false # the simulator's events would crowd out the rest of "ricstack logs"
  compose:
    env:
      AUDIT_LOG: ${SIMULATORS:+false} # a simulated cell reports five times a second
  diagram: {cell: [1, 0]}

pm-collector:
  job: fetches the nodes' measurement files, and converts them to JSON
  port: 8087
  uses: [kafka, pm]
  paths: [/dead-letters]
  env: {PM_RETENTION: 168h}
  chart:
    resources: {limits: {memory: 1Gi}}
  diagram: {cell: [1, 1]}

pm-producer:
  job: gives each information job the counters that it asked for
  port: 8084
  uses: [postgres, kafka, pm]
  calls: {ICS_URL: ics, PUBLIC_URL: pm-producer}
  needs: [ICS_URL]
  early: true
  local:
    env:
      CONFIG_FILE: <file:pm-producer.json>
    files: [pm-producer.json]
  compose:
    after: [ics]
    env: {CONFIG_FILE: /config/types.json}
  chart:
    resources: {limits: {memory: 1Gi}}
  diagram: {cell: [1, 2]}

a1-pe-sim:
  job: simulated cells and UEs that obey A1 policies
  port: 9998
  paths: [/v1/ran, /v1/a1-p, /ws, /pm-files]
  ric: {name: ric3, adapter: OscA1Client}
  env:
    VNF_CONFIG_FILE: /config/vnf.config
    TOPOLOGY_CELL_CONFIG_FILE: /config/cells.json
    TOPOLOGY_UE_CONFIG_FILE: /config/ue.json
    VES_COLLECTOR_PROTOCOL: <scheme>
    FTP_SERVER_PROTOCOL: <scheme> # it serves its PM files itself
    FTP_SERVER_FILEPATH: pm-files
  single: its state is in memory
  local:
    optional: true
    sample: true
    env:
      VNF_CONFIG_FILE: <file:a1-pe-sim/vnf.config>
      TOPOLOGY_CELL_CONFIG_FILE: <file:a1-pe-sim/cells.json>
      TOPOLOGY_UE_CONFIG_FILE: <file:a1-pe-sim/ue.json>
      POLICY_TYPE_FILE: <file:a1-pe-sim/policy-type.json>
      VES_DEFAULTINTERVAL: 0.2 # so that a failure plays out in seconds
      VES_FAILING_CHECKOUT_DELAY: 0.3
    files: [a1-pe-sim/vnf.config, a1-pe-sim/cells.json, a1-pe-sim/ue.json, a1-pe-sim/policy-type.json]
  compose:
    profile: simulators
    after: [ves-collector]
    volume: true
    env:
      POLICY_TYPE_FILE: /config/policy-type.json
      VES_DEFAULTINTERVAL: 0.2 # so that a failure plays out in seconds
      VES_FAILING_CHECKOUT_DELAY: 0.3
  chart: {optional: true}
  diagram:
    cell: [3, 0]
    arrows: [{to: ves-collector, label: VES, shift: 30, meter: ves-collector.ves_events}]

sleeping-cell-rapp:
  job: an example rApp, which keeps emergency UEs off failing cells
  only: [local, compose]
  port: 8382
  calls: {ICS_URL: ics, PUBLIC_URL: sleeping-cell-rapp, DMAAP_MR_ADDR: message-router}
  env:
    SLOT: 0.2s # the interval of a1-pe-sim's reports
    AUDIT_LOG: false # each report would be a line
  local:
    optional: true
    sample: true
    env: {RIC_ID: ric3}
  compose:
    profile: simulators
    after: [dmaap-mediator-producer, message-router]
  diagram:
    cell: [2, 4]
    hideIfAbsent: true
    arrows: [{to: message-router, meter: message-router.router_published}]

control-loop:
  job: answers alarms through SDNR, APPC and A1 actors
  port: 9696
  uses: [postgres, kafka]
  calls: {POLICY_AGENT_URL: policy-agent}
  paths: [/control-loop, /policy/api, /policy/pap]
  env: {POLICY_DIR: /config}
  local:
    env:
      POLICY_DIR: <file:loops>
    files: [loops/a1-policy.yaml]
  diagram:
    cell: [1, 5]
    arrows: [{to: policy-agent}]

loop-responder:
  job: an example that plays SDNR and APPC
  only: [local]
  port: 9697
  uses: [kafka]
  local:
    optional: true # it would answer in place of a real SDNR or APPC
    sample: true
  diagram: {cell: [4, 0], hideIfAbsent: true}

clamp-runtime:
  job: commissions, instantiates and supervises control loops
  port: 6969
  uses: [postgres, kafka]
  paths: [/onap/controlloop]
  diagram: {cell: [0, 0]}

clamp-participant-http:
  job: CLAMP elements that send HTTP requests
  port: 6971
  uses: [postgres, kafka]
  paths: [/onap/httpparticipant]
  single: one process serves a participantId
  compose:
    after: [clamp-runtime]
  diagram: {cell: [0, 1]}

clamp-participant-k8s:
  job: CLAMP elements that install Helm charts
  port: 6972
  uses: [postgres, kafka]
  paths: [/onap/k8sparticipant]
  single: one process serves a participantId
  local:
    optional: true # it acts on the cluster of the user's kubeconfig
  compose:
    after: [clamp-runtime]
    env: {KUBECONFIG: /config/kubeconfig}
  chart: {optional: true}
  diagram: {cell: [0, 3]}

clamp-participant-policy:
  job: CLAMP elements that deploy control-loop policies
  port: 6973
  uses: [postgres, kafka]
  paths: [/onap/policyparticipant]
  env: {CONFIG_FILE: /config/participant.yaml}
  single: one process serves a participantId
  local:
    env:
      CONFIG_FILE: <file:clamp-participant-policy.yaml>
    files: [clamp-participant-policy.yaml]
  compose:
    after: [clamp-runtime]
    tlsEnv:
      USE_HTTPS: true # for participant.yaml
  diagram: {cell: [0, 2]}

clamp-participant-sim:
  job: a simulated CLAMP participant
  port: 6974
  uses: [postgres, kafka]
  paths: [/onap/participantsim]
  single: one process serves a participantId
  compose:
    profile: simulators
    after: [clamp-runtime]
  chart: {optional: true}
  diagram: {cell: [0, 4]}

# Its HTTP port is the one at which an xApp without settings looks for the subscription manager.
e2-sim:
  job: a simulated E2 termination with its gNBs, and a dRAX CU
  port: 8088
  rmr: 38000
  uses: [redis, kafka, nats]
  calls: {XAPP_MANAGER_URL: xapp-manager}
  paths: [/sim, /drax]
  single: its state is in memory
  early: true
  local:
    env:
      GNODEB: &gnb gnb_001_001_b5c67788
      SDL_DIR: <data:sdl>
    without:
      xapp-manager: {XAPP_MANAGER_URL: ""}
      infra: {KAFKA_BROKERS: "", NATS_URL: ""}
  compose:
    profile: simulators
    after: [xapp-manager]
  chart: {optional: true}
  diagram:
    cell: [4, 1]
    arrows: [{to: admission-xapp, meter: e2-sim.rmr_}]

# In the local stack, the xApps leave RMR's default port to the user's own xApp.
admission-xapp:
  job: SgNB admission control
  port: 8090
  rmr: 4560
  uses: [redis, routes]
  calls: {XAPP_MANAGER_URL: xapp-manager, PUBLIC_URL: admission-xapp, SUBSCRIPTION_MANAGER_URL: e2-sim, VES_COLLECTOR_URL: ves-collector}
  needs: [XAPP_MANAGER_URL]
  env: {OPERATING_MODE: CONTROL, GNODEB: *gnb}
  single: its windows are in memory
  early: true
  local:
    ports: {rmr: 4572, rmr-route: 4573}
    env:
      SDL_DIR: <data:sdl>
    without:
      ves-collector: {VES_COLLECTOR_URL: ""}
  compose:
    after: [xapp-manager, ves-collector]
    env:
      GNODEB: ${SIMULATORS:+gnb_001_001_b5c67788}
  chart:
    optional: true
    without:
      e2-sim: {GNODEB: ""}
  diagram: {cell: [4, 2], hideIfAbsent: true}

threshold-xapp:
  job: an example xApp, which keeps the thresholds that policies set
  only: [local, compose]
  port: 8091
  rmr: 4560
  uses: [redis, routes]
  calls: {XAPP_MANAGER_URL: xapp-manager, PUBLIC_URL: threshold-xapp}
  local:
    optional: true
    sample: true
    ports: {rmr: 4570, rmr-route: 4571}
    env:
      SDL_DIR: <data:sdl>
  compose:
    profile: simulators
    after: [xapp-manager]
    unpublished: [rmr]

steering-xapp:
  job: an example xApp, which hands over the UEs of e2-sim's dRAX CU
  only: [local]
  port: 8092
  rmr: 4560
  uses: [redis, routes, nats]
  calls: {XAPP_MANAGER_URL: xapp-manager}
  local:
    optional: true
    sample: true
    ports: {rmr: 4574, rmr-route: 4575}
    env:
      SDL_DIR: <data:sdl>

rapp-catalogue:
  job: the registry of rApps
  port: 8680
  uses: [postgres]
  diagram: {cell: [2, 1]}

# Add new daemons above. The gateway comes last, so that it is the first to stop.
gateway:
  job: serves every daemon's API, and the console, at one address
  port: 9090
  env:
    DAEMON_URLS: <daemons>
  local:
    env:
      CONFIG_FILE: <file:gateway.yaml>
    files: [gateway.yaml]
  compose:
    comment: It waits for no daemon, so that the console can show what the others wait for.
  diagram: {cell: [0, 5], hideIfAbsent: true}
