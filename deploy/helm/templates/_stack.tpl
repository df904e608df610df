{{/* ricstack.manifest is YAML for the entries of daemons.yaml that the chart has, enabled or not. */}}
{{- define "ricstack.manifest" -}}
{{- $entries := dict }}
{{- range $name, $facts := .Files.Get "daemons.yaml" | fromYaml }}
  {{- if or (not $facts.only) (has "chart" $facts.only) }}{{ $_ := set $entries $name $facts }}{{ end }}
{{- end }}
{{- toYaml $entries }}
{{- end }}

{{/*
ricstack.stack is YAML for what the values come to:
  daemons  the enabled ones: the facts of daemons.yaml, and their name, host, url, replicas, values and listeners
  servers  the host of each server that the chart runs itself
*/}}
{{- define "ricstack.stack" -}}
{{- if gt (len .Release.Name) 34 }}
  {{- fail "the release's name starts each Service's name, and so may have 34 characters" }}
{{- end }}
{{- $daemons := dict }}
{{- $servers := dict }}
{{- $external := dict "postgres" .Values.postgres.url "kafka" .Values.kafka.brokers "redis" .Values.redis.host "nats" .Values.nats.url }}
{{- $manifest := include "ricstack.manifest" . | fromYaml }}
{{- $settings := .Values.daemons | default dict }}
{{- range $name, $_ := $settings }}
  {{- if not (hasKey $manifest $name) }}
    {{- fail (printf "daemons.%s: there is no such daemon; there are %s" $name (keys $manifest | sortAlpha | join ", ")) }}
  {{- end }}
{{- end }}
{{- range $name, $facts := $manifest }}
  {{- $values := get $settings $name | default dict }}
  {{- if dig "enabled" (not (dig "chart" "optional" false $facts)) $values }}
    {{- $replicas := dig "replicas" 1 $values | int }}
    {{- if and $facts.single (gt $replicas 1) }}
      {{- fail (printf "daemons.%s.replicas is %d, and can be 1 at most: %s" $name $replicas $facts.single) }}
    {{- end }}
    {{- $host := include "ricstack.host" (list $ $name) }}
    {{- if and $facts.rmr (gt (len $host) 57) }}
      {{- fail (printf "RMR has room for a host name of 57 characters, and %s is longer; shorten the release's name" $host) }}
    {{- end }}
    {{- $url := printf "%s://%s:%d" (include "ricstack.scheme" $) $host (int $facts.port) }}
    {{- $own := dict "name" $name "host" $host "url" $url "replicas" $replicas "values" $values "uses" ($facts.uses | default list) }}
    {{- $_ := set $own "chart" ($facts.chart | default dict) }}
    {{- $_ := set $own "listeners" (include "ricstack.listeners" $facts | fromYamlArray) }}
    {{- $_ := set $daemons $name (merge $own $facts) }}
    {{- range $facts.uses }}
      {{- if and (hasKey $external .) (not (get $external .)) }}
        {{- $_ := set $servers . (include "ricstack.host" (list $ .)) }}
      {{- end }}
    {{- end }}
  {{- end }}
{{- end }}
{{- dict "daemons" $daemons "servers" $servers | toYaml }}
{{- end }}

{{/* All of a daemon's ports, given its facts. "key" is a port's name in daemons.yaml, and "name" its name in Kubernetes. */}}
{{- define "ricstack.listeners" -}}
- {key: http, name: http, number: {{ .port }}, protocol: http, variable: LISTEN_ADDR}
{{- with .rmr }}
- {key: rmr, name: rmr-data, number: {{ . }}, protocol: tcp}
{{- end }}
{{- if has "routes" (.uses | default list) }}
- {key: rmr-route, name: rmr-route, number: 4561, protocol: tcp}
{{- end }}
{{- range $name, $port := .ports }}
- {{ merge (dict "key" $name "name" $name) $port | toJson }}
{{- end }}
{{- end }}

{{/* The rest of a port's flow mapping in a container or a Service, given a listener. TCP is the default. */}}
{{- define "ricstack.transport" }}{{ if has .protocol (list "udp" "sctp") }}, protocol: {{ upper .protocol }}{{ end }}{{ end }}

{{/* What callers are told of a port, given (list $ STACK "DAEMON[.PORT]"). It is "" if the daemon is disabled. */}}
{{- define "ricstack.address" -}}
{{- $root := first . }}
{{- $parts := append (splitList "." (last .)) "http" }}
{{- with $peer := get (index . 1).daemons (first $parts) }}
  {{- range $peer.listeners }}
    {{- if eq .key (index $parts 1) }}
      {{- if eq .protocol "http" }}{{ include "ricstack.scheme" $root }}://{{ else if ne .protocol "tcp" }}{{ .protocol }}://{{ end }}
      {{- $peer.host }}:{{ .number }}
    {{- end }}
  {{- end }}
{{- end }}
{{- end }}

{{- define "ricstack.scheme" }}{{ ternary "https" "http" .Values.tls.enabled }}{{ end }}

{{/* The following take (list $ NAME). */}}

{{- define "ricstack.name" }}{{ (first .).Release.Name }}-{{ last . }}{{ end }}

{{/* A name that other namespaces can resolve too, since xApps are told it. */}}
{{- define "ricstack.host" }}{{ include "ricstack.name" . }}.{{ (first .).Release.Namespace }}{{ end }}

{{/* The Secret for "postgres", "tls" or "auth". */}}
{{- define "ricstack.secret" }}{{ (get (first .).Values (last .)).existingSecret | default (include "ricstack.name" .) }}{{ end }}

{{- define "ricstack.selector" -}}
app.kubernetes.io/name: {{ last . }}
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
{{- end }}

{{- define "ricstack.metadata" -}}
{{- $root := first . -}}
name: {{ include "ricstack.name" . }}
namespace: {{ $root.Release.Namespace | quote }}
labels:
  {{- include "ricstack.selector" . | nindent 2 }}
  app.kubernetes.io/part-of: ricstack
  app.kubernetes.io/managed-by: {{ $root.Release.Service }}
  helm.sh/chart: {{ $root.Chart.Name }}-{{ $root.Chart.Version | replace "+" "_" }}
{{- end }}

{{/* What all pods have, given (list $ UID). Service links would set variables such as KAFKA_PORT. */}}
{{- define "ricstack.pod" -}}
{{- $values := (first .).Values -}}
enableServiceLinks: false
securityContext:
  runAsNonRoot: true
  runAsUser: {{ last . }}
  runAsGroup: {{ last . }}
  fsGroup: {{ last . }}
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: {type: RuntimeDefault}
{{- with $values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ quote . }}
  {{- end }}
{{- end }}
{{- with $values.nodeSelector }}
nodeSelector: {{ toJson . }}
{{- end }}
{{- with $values.tolerations }}
tolerations: {{ toJson . }}
{{- end }}
{{- end }}

{{/* A container's security context, given whether its root is read-only. */}}
{{- define "ricstack.confined" -}}
{allowPrivilegeEscalation: false, readOnlyRootFilesystem: {{ . }}, capabilities: {drop: [ALL]}}
{{- end }}

{{/* A claim's spec, given (list $ SIZE MODE). */}}
{{- define "ricstack.claim" -}}
accessModes: [{{ last . }}]
resources: {requests: {storage: {{ index . 1 | quote }}}}
{{- with (first .).Values.storageClass }}
storageClassName: {{ quote . }}
{{- end }}
{{- end }}
