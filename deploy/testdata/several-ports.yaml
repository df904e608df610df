# Entries that tests add to the manifest, for ports of each protocol.
termination:
  job: has a port of each protocol
  port: 3800
  rmr: 38000
  ports:
    subscriptions: {number: 8088, protocol: http, variable: SUBSCRIPTION_LISTEN_ADDR}
    e2: {number: 36421, protocol: sctp, variable: E2_LISTEN_ADDR}
    e2-udp: {number: 9899, protocol: udp, variable: E2_UDP_ADDR}
  early: true
  local:
    ports: {subscriptions: 18088, rmr: 18001, e2: 18002, e2-udp: 18003, http: 18004}
  compose:
    ports: {http: 18004, e2: 18002, e2-udp: 18003}
    unpublished: [subscriptions, rmr]

node:
  job: calls each of them
  port: 18005
  calls: {E2_ADDR: termination.e2, FALLBACK_ADDR: termination.e2-udp, SUBSCRIPTION_URL: termination.subscriptions}
