image:
  # A daemon's image is REPOSITORY/NAME:TAG. "docker compose build" gives these names.
  repository: localhost/ricstack
  tag: "" # the chart's appVersion
  pullPolicy: IfNotPresent
  pullSecrets: [] # names

# Settings by daemon, as in "ics: {replicas: 2}". daemons.yaml, beside this file, lists the daemons. Each takes these:
#   enabled      true by default, unless daemons.yaml has "chart: {optional: true}" for it, as for the simulators
#   replicas     1 by default
#   env          variables by name, which win over the chart's; "" unsets one
#   secretEnv    variables from Secrets, as NAME: {name: SECRET, key: KEY}
#   files        texts by file name, in /config; they win over the chart's
#   secretFiles  the name of a Secret whose keys become files in /secrets/files
#   resources    merged over those below, and over its own in daemons.yaml
#   serviceType  ClusterIP, NodePort or LoadBalancer, for the main HTTP port alone
daemons: {}

# For every daemon.
env: {}
resources:
  requests: {cpu: 25m, memory: 64Mi}
  limits: {cpu: "2", memory: 512Mi}

# For every pod.
nodeSelector: {}
tolerations: []
podAnnotations: {}

# For every volume; "" is the cluster's default.
storageClass: ""

tls:
  enabled: false
  # With tls.crt, tls.key and ca.crt, for each daemon's RELEASE-NAME.NAMESPACE. If "", the chart generates one.
  existingSecret: ""
  extraHosts: [] # further DNS names in the generated certificate

auth:
  enabled: false
  # With users and daemon.password, as "ricstack secrets" writes them. If "", the chart generates one.
  existingSecret: ""

# An upgrade that would take TLS, users, an OpenID issuer or ALLOWED_URLS from a running daemon fails, since that is what
# a forgotten "-f values.yaml" does. Set this for the one upgrade in which you mean it.
allowDowngrade: false

# Each of the next four is a server of yours if its first value is set. Otherwise the chart runs a single
# node, as long as an enabled daemon needs it.
postgres:
  url: "" # postgres://USER@HOST/DATABASE, without the password
  existingSecret: "" # with the key "password". If "", the chart generates one for its own server
  image: postgres:17.11-alpine
  size: 8Gi
  resources:
    requests: {cpu: 100m, memory: 256Mi}
    limits: {cpu: "2", memory: 2Gi}

kafka:
  brokers: ""
  env: {} # further KAFKA_ variables, for the daemons that use Kafka
  secretEnv: {} # the same from Secrets, such as KAFKA_SASL_PASSWORD
  image: apache/kafka:4.4.0
  size: 16Gi
  resources:
    requests: {cpu: 200m, memory: 768Mi}
    limits: {cpu: "2", memory: 2Gi}

redis:
  host: ""
  port: 6379
  image: redis:7.2.16-alpine
  size: 2Gi
  resources:
    requests: {cpu: 25m, memory: 64Mi}
    limits: {cpu: "1", memory: 1Gi}

nats:
  url: ""
  image: nats:2.14.5-alpine
  resources:
    requests: {cpu: 25m, memory: 32Mi}
    limits: {cpu: "1", memory: 256Mi}

# Where pm-collector and pm-producer keep files: in S3 if it has an endpoint, or else on one volume.
pmStore:
  s3:
    endpoint: ""
    existingSecret: "" # with the keys "accessKey" and "secretKey"
  size: 20Gi
  accessMode: ReadWriteOnce # which keeps their pods on one node; or ReadWriteMany

# The ClusterRole with which clamp-participant-k8s installs charts. If "", bind its service account yourself.
participantClusterRole: ""
