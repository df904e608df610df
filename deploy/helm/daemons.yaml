# What the chart knows of each daemon.
#   port, rmr  where it listens
#   uses       the servers that it needs; "routes" come from the xApp manager, and "pm" is the PM files' store
#   calls      variables that hold another daemon's URL; one that is disabled leaves the variable unset
#   needs      those of them without which the daemon cannot work
#   single     why it cannot have a second replica
#   early      others call it back before it is ready, so its Service does not wait for that
#   volume     the size of a volume for DATA_DIR
xapp-manager:
  port: 8080
  rmr: 4561
  uses: [redis]
  single: one manager serves a store
  early: true
a1-mediator:
  port: 10000
  rmr: 4562
  uses: [redis, routes]
  calls: {ICS_URL: ics}
  single: one mediator serves a store
  early: true
admission-xapp:
  port: 8090
  rmr: 4560
  uses: [redis, routes]
  calls: {PUBLIC_URL: admission-xapp, XAPP_MANAGER_URL: xapp-manager, SUBSCRIPTION_MANAGER_URL: e2-sim, VES_COLLECTOR_URL: ves-collector}
  needs: [XAPP_MANAGER_URL]
  env: {OPERATING_MODE: CONTROL}
  single: its windows are in memory
  early: true
policy-agent:
  port: 8081
  uses: [postgres]
  env: {CONFIG_FILE: /config/rics.json}
ics:
  port: 8083
  uses: [postgres]
  env: {PRODUCER_SUPERVISION_INTERVAL: 30s}
dmaap-mediator-producer:
  port: 8085
  uses: [kafka]
  calls: {PUBLIC_URL: dmaap-mediator-producer, ICS_URL: ics, DMAAP_MR_ADDR: message-router}
  needs: [ICS_URL]
  env: {CONFIG_FILE: /config/types.json}
  early: true
message-router:
  port: 3904
  uses: [kafka]
  single: polls that reach two routers at once get the same messages
  volume: 1Gi
ves-collector:
  port: 8443
  uses: [kafka]
  env:
    VES_TOPICS: notification=unauthenticated.VES_NOTIFICATION_OUTPUT,file-ready|3GPP-PerformanceAssurance=unauthenticated.SEC_3GPP_PERFORMANCEASSURANCE_OUTPUT,file-ready
pm-collector:
  port: 8087
  uses: [kafka, pm]
  env: {PM_RETENTION: 168h}
pm-producer:
  port: 8084
  uses: [postgres, kafka, pm]
  calls: {PUBLIC_URL: pm-producer, ICS_URL: ics}
  needs: [ICS_URL]
  early: true
control-loop:
  port: 9696
  uses: [postgres, kafka]
  calls: {POLICY_AGENT_URL: policy-agent}
  env: {POLICY_DIR: /config}
clamp-runtime:
  port: 6969
  uses: [postgres, kafka]
clamp-participant-http:
  port: 6971
  uses: [postgres, kafka]
  single: one process serves a participantId
clamp-participant-k8s:
  port: 6972
  uses: [postgres, kafka]
  single: one process serves a participantId
clamp-participant-policy:
  port: 6973
  uses: [postgres, kafka]
  env: {CONFIG_FILE: /config/participant.yaml}
  single: one process serves a participantId
clamp-participant-sim:
  port: 6974
  uses: [postgres, kafka]
  single: one process serves a participantId
rapp-catalogue:
  port: 8680
  uses: [postgres]
gateway:
  port: 9090
a1-sim:
  port: 8085
  single: its state is in memory
a1-pe-sim:
  port: 9998
  env:
    VNF_CONFIG_FILE: /config/vnf.config
    TOPOLOGY_CELL_CONFIG_FILE: /config/cells.json
    TOPOLOGY_UE_CONFIG_FILE: /config/ue.json
    FTP_SERVER_FILEPATH: pm-files
  single: its state is in memory
e2-sim:
  port: 8088
  rmr: 38000
  uses: [redis, kafka, nats]
  calls: {XAPP_MANAGER_URL: xapp-manager}
  single: its state is in memory
  early: true
