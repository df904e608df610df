{{/* Both take (list $ STACK DAEMON). */}}

{{/* A daemon's variables, as a container's list. A map among the values is a key of a Secret. */}}
{{- define "ricstack.env" -}}
{{- $values := (first .).Values }}{{ $root := first . }}{{ $stack := index . 1 }}{{ $d := last . }}
{{- $layers := list }}

{{- range $d.listeners }}
  {{- if .variable }}{{ $layers = append $layers (dict .variable (printf ":%d" (int .number))) }}{{ end }}
{{- end }}
{{- range $variable, $peer := $d.calls }}
  {{- $layers = append $layers (dict $variable (include "ricstack.address" (list $root $stack $peer))) }}
{{- end }}
{{- if $d.rmr }}
  {{- $layers = append $layers (dict "RMR_PORT" $d.rmr "RMR_SRC_ID" $d.host) }}
{{- end }}
{{- if has "routes" $d.uses }}
  {{- $layers = append $layers (dict "RMR_CTL_PORT" 4561 "RMR_RTG_SVC" (include "ricstack.address" (list $root $stack "xapp-manager.rmr"))) }}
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
{{- range $peer := $stack.daemons }}
  {{- if ne .name "gateway" }}
    {{- $named = append $named (printf "%s=%s" .name .url) }}
    {{- range .listeners }}
      {{- if eq .protocol "http" }}{{ $urls = append $urls (include "ricstack.address" (list $root $stack (printf "%s.%s" $peer.name .key))) }}{{ end }}
    {{- end }}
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

{{- /* The variables of daemons.yaml, with their placeholders filled in. */}}
{{- $declared := list $d.env $d.chart.env }}
{{- range $peer, $variables := $d.chart.without }}
  {{- if not (hasKey $stack.daemons $peer) }}{{ $declared = append $declared $variables }}{{ end }}
{{- end }}
{{- range $declared }}
  {{- range $variable, $value := . }}
    {{- if kindIs "string" $value }}
      {{- $value = $value | replace "<scheme>" (include "ricstack.scheme" $root) | replace "<daemons>" (join "," $named) }}
    {{- end }}
    {{- $layers = append $layers (dict $variable $value) }}
  {{- end }}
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
{{- if not $values.allowDowngrade }}
  {{- $guards := list "TLS_CERT_FILE" "TLS_CLIENT_CA_FILE" "AUTH_USERS_FILE" "AUTH_OIDC_ISSUER" "ALLOWED_URLS" }}
  {{- $running := lookup "apps/v1" "Deployment" $root.Release.Namespace (include "ricstack.name" (list $root $d.name)) }}
  {{- range dig "spec" "template" "spec" "containers" list $running }}
    {{- if eq .name $d.name }}
      {{- range .env }}
        {{- if and (has .name $guards) (not (hasKey $env .name)) }}
          {{- fail (printf "%s runs with %s, and these values would take that away; give the values that you installed with, or set allowDowngrade=true" $d.name .name) }}
        {{- end }}
      {{- end }}
    {{- end }}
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
{{- $files := deepCopy ($d.chart.files | default dict) }}
{{- if eq $d.name "policy-agent" }}
  {{- $byName := dict }}
  {{- range $daemons }}
    {{- if .ric }}
      {{- $entry := dict "name" .ric.name "baseUrl" .url "managedElementIds" list }}
      {{- with .ric.adapter }}{{ $_ := set $entry "customAdapterClass" . }}{{ end }}
      {{- $_ := set $byName .ric.name $entry }}
    {{- end }}
  {{- end }}
  {{- $rics := list }}
  {{- range $byName }}{{ $rics = append $rics . }}{{ end }}{{/* in the order of their names */}}
  {{- $_ := set $files "rics.json" (dict "config" (dict "ric" $rics) | toPrettyJson) }}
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
