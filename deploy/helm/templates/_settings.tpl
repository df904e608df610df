{{/* Both take (list $ STACK DAEMON). */}}

{{/* A daemon's variables, as a container's list. A map among the values is a key of a Secret. */}}
{{- define "ricstack.env" -}}
{{- $values := (first .).Values }}{{ $root := first . }}{{ $stack := index . 1 }}{{ $d := last . }}
{{- $layers := list (dict "LISTEN_ADDR" (printf ":%d" (int $d.port))) $d.env }}

{{- range $variable, $peer := $d.calls }}
  {{- $layers = append $layers (dict $variable (dig $peer "url" "" $stack.daemons)) }}
{{- end }}
{{- if $d.rmr }}
  {{- $layers = append $layers (dict "RMR_PORT" $d.rmr "RMR_SRC_ID" $d.host) }}
{{- end }}
{{- if has "routes" $d.uses }}
  {{- $layers = append $layers (dict "RMR_CTL_PORT" 4561) }}
  {{- with get $stack.daemons "xapp-manager" }}
    {{- $layers = append $layers (dict "RMR_RTG_SVC" (printf "%s:%d" .host (int .rmr))) }}
  {{- end }}
{{- end }}
{{- if has "postgres" $d.uses }}
  {{- with $stack.servers.postgres }}
    {{- $layers = append $layers (dict "DATABASE_URL" (printf "postgres://ricstack@%s:5432/ricstack?sslmode=disable" .)) }}
  {{- else }}
    {{- $layers = append $layers (dict "DATABASE_URL" $values.postgres.url) }}
  {{- end }}
  {{- if or $stack.servers.postgres $values.postgres.existingSecret }}
    {{- $layers = append $layers (dict "DATABASE_PASSWORD" (dict "name" (include "ricstack.secret" (list $root "postgres")) "key" "password")) }}
  {{- end }}
{{- end }}
{{- if has "kafka" $d.uses }}
  {{- $brokers := $values.kafka.brokers | default (printf "%s:9092" $stack.servers.kafka) }}
  {{- $layers = concat $layers (list (dict "KAFKA_BROKERS" $brokers) $values.kafka.env $values.kafka.secretEnv) }}
{{- end }}
{{- if has "redis" $d.uses }}
  {{- $layers = append $layers (dict "DBAAS_SERVICE_HOST" ($values.redis.host | default $stack.servers.redis) "DBAAS_SERVICE_PORT" $values.redis.port) }}
{{- end }}
{{- if has "nats" $d.uses }}
  {{- $layers = append $layers (dict "NATS_URL" ($values.nats.url | default (printf "nats://%s:4222" $stack.servers.nats))) }}
{{- end }}
{{- if and (has "pm" $d.uses) $values.pmStore.s3.endpoint }}
  {{- $layers = append $layers (dict "S3_ENDPOINT" $values.pmStore.s3.endpoint) }}
  {{- with $values.pmStore.s3.existingSecret }}
    {{- $layers = append $layers (dict "S3_ACCESS_KEY" (dict "name" . "key" "accessKey") "S3_SECRET_KEY" (dict "name" . "key" "secretKey")) }}
  {{- end }}
{{- end }}

{{- $urls := list }}{{ $named := list }}
{{- range $stack.daemons }}
  {{- if ne .name "gateway" }}
    {{- $urls = append $urls .url }}{{ $named = append $named (printf "%s=%s" .name .url) }}
  {{- end }}
{{- end }}
{{- if $values.tls.enabled }}
  {{- $layers = append $layers (dict "TLS_CERT_FILE" "/secrets/tls/tls.crt" "TLS_KEY_FILE" "/secrets/tls/tls.key" "TLS_CA_FILE" "/secrets/tls/ca.crt") }}
{{- end }}
{{- if $values.auth.enabled }}
  {{- $layers = append $layers (dict "AUTH_USERS_FILE" "/secrets/auth/users" "PEER_URLS" (join "," $urls)) }}
  {{- $layers = append $layers (dict "PEER_USER" "daemon" "PEER_PASSWORD_FILE" "/secrets/auth/daemon.password") }}
{{- end }}

{{- $needs := $d.needs | default list }}
{{- if has "routes" $d.uses }}{{ $needs = append $needs "RMR_RTG_SVC" }}{{ end }}
{{- if eq $d.name "gateway" }}
  {{- $layers = append $layers (dict "DAEMON_URLS" (join "," $named)) }}
{{- else if eq $d.name "xapp-manager" }}
  {{- with get $stack.daemons "a1-mediator" }}
    {{- $layers = append $layers (dict "A1_MEDIATOR_RMR_ADDR" (printf "%s:%d" .host (int .rmr))) }}
  {{- end }}
  {{- $needs = append $needs "A1_MEDIATOR_RMR_ADDR" }}
{{- else if and (eq $d.name "admission-xapp") (hasKey $stack.daemons "e2-sim") }}
  {{- $layers = append $layers (dict "GNODEB" "gnb_001_001_b5c67788") }}
{{- else if eq $d.name "a1-pe-sim" }}
  {{- $layers = append $layers (dict "VES_COLLECTOR_PROTOCOL" (include "ricstack.scheme" $root) "FTP_SERVER_PROTOCOL" (include "ricstack.scheme" $root)) }}
{{- end }}

{{- $env := dict }}
{{- range concat $layers (list $values.env $d.values.env $d.values.secretEnv) }}
  {{- range $variable, $value := . }}{{ $_ := set $env $variable $value }}{{ end }}
{{- end }}
{{- range $needs }}
  {{- if not (get $env .) }}
    {{- fail (printf "%s needs a daemon that is disabled; enable that, or say where yours is in daemons.%s.env.%s" $d.name $d.name .) }}
  {{- end }}
{{- end }}
{{- range $variable, $value := $env }}
{{- if kindIs "map" $value }}
- {name: {{ quote $variable }}, valueFrom: {secretKeyRef: {{ toJson $value }}}}
{{- else if not (kindIs "string" $value) }}
- {name: {{ quote $variable }}, value: {{ toJson $value | quote }}}
{{- else if $value }}
- {name: {{ quote $variable }}, value: {{ toJson $value }}}
{{- end }}
{{- end }}
{{- end }}

{{/* A daemon's files in /config, as JSON by name. */}}
{{- define "ricstack.files" -}}
{{- $values := (first .).Values }}{{ $daemons := (index . 1).daemons }}{{ $d := last . }}
{{- $files := dict }}
{{- if eq $d.name "policy-agent" }}
  {{- $rics := list }}
  {{- range $ric, $name := dict "ric1" "a1-mediator" "ric2" "a1-sim" "ric3" "a1-pe-sim" }}
    {{- with get $daemons $name }}
      {{- $entry := dict "name" $ric "baseUrl" .url "managedElementIds" list }}
      {{- if ne $name "a1-sim" }}{{ $_ := set $entry "customAdapterClass" "OscA1Client" }}{{ end }}
      {{- $rics = append $rics $entry }}
    {{- end }}
  {{- end }}
  {{- $_ := set $files "rics.json" (dict "config" (dict "ric" $rics) | toPrettyJson) }}
{{- else if eq $d.name "dmaap-mediator-producer" }}
  {{- $faults := dict "id" "STD_Fault_Messages" "kafkaInputTopic" "unauthenticated.SEC_FAULT_OUTPUT" }}
  {{- $measurements := dict "id" "VES_Measurements" "kafkaInputTopic" "unauthenticated.VES_MEASUREMENT_OUTPUT" }}
  {{- $_ := set $files "types.json" (dict "types" (list $faults $measurements) | toPrettyJson) }}
{{- else if eq $d.name "clamp-participant-policy" }}
  {{- $participant := dict }}
  {{- with get $daemons "control-loop" }}
    {{- $server := dict "hostname" .host "port" .port "useHttps" $values.tls.enabled }}
    {{- $participant = dict "policyApiParameters" $server "policyPapParameters" $server }}
  {{- end }}
  {{- $_ := set $files "participant.yaml" (dict "participant" $participant | toYaml) }}
{{- else if eq $d.name "a1-pe-sim" }}
  {{- $text := printf "ftpHost=%s\nftpPort=%d\n" $d.host (int $d.port) }}
  {{- with get $daemons "ves-collector" }}{{ $text = printf "%svesHost=%s\nvesPort=%d\n" $text .host (int .port) }}{{ end }}
  {{- $_ := set $files "vnf.config" $text }}
{{- end }}
{{- range $name, $text := $d.values.files }}{{ $_ := set $files $name $text }}{{ end }}
{{- toJson $files }}
{{- end }}
