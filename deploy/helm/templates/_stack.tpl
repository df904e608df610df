{{/*
ricstack.stack is YAML for what the values come to:
  daemons  the enabled ones: the facts of daemons.yaml, and their name, host, url, replicas and values
  servers  the host of each server that the chart runs itself
*/}}
{{- define "ricstack.stack" -}}
{{- if gt (len .Release.Name) 34 }}
  {{- fail "the release's name starts each Service's name, and so may have 34 characters" }}
{{- end }}
{{- $daemons := dict }}
{{- $servers := dict }}
{{- $external := dict "postgres" .Values.postgres.url "kafka" .Values.kafka.brokers "redis" .Values.redis.host "nats" .Values.nats.url }}
{{- range $name, $facts := .Files.Get "daemons.yaml" | fromYaml }}
  {{- $values := get $.Values.daemons $name | default dict }}
  {{- if $values.enabled }}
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
