{{/* Each is generated once: an upgrade reads it back from the cluster. */}}
{{- $stack := include "ricstack.stack" . | fromYaml }}

{{- if and $stack.servers.postgres (not .Values.postgres.existingSecret) }}
{{- $self := list . "postgres" }}
{{- $old := lookup "v1" "Secret" .Release.Namespace (include "ricstack.name" $self) }}
---
apiVersion: v1
kind: Secret
metadata:
  {{- include "ricstack.metadata" $self | nindent 2 }}
  annotations: {helm.sh/resource-policy: keep} # as the database's volume is kept
data: {{ $old.data | default (dict "password" (randAlphaNum 32 | b64enc)) | toJson }}
{{- end }}

{{- if and .Values.auth.enabled (not .Values.auth.existingSecret) }}
{{- $self := list . "auth" }}
{{- $data := (lookup "v1" "Secret" .Release.Namespace (include "ricstack.name" $self)).data }}
{{- if not $data }}
  {{- $data = dict }}{{ $users := "" }}
  {{- range $user, $role := dict "admin" "write" "daemon" "write" "viewer" "read" }}
    {{- $password := randAlphaNum 32 }}
    {{- $_ := set $data (printf "%s.password" $user) (b64enc $password) }}
    {{- $users = printf "%s%s:%s\n" $users (htpasswd $user $password) $role }}
  {{- end }}
  {{- $_ := set $data "users" (b64enc $users) }}
{{- end }}
---
apiVersion: v1
kind: Secret
metadata:
  {{- include "ricstack.metadata" $self | nindent 2 }}
data: {{ toJson $data }}
{{- end }}

{{- if and .Values.tls.enabled (not .Values.tls.existingSecret) }}
{{- $self := list . "tls" }}
{{- $old := lookup "v1" "Secret" .Release.Namespace (include "ricstack.name" $self) }}
{{- $extra := join "," .Values.tls.extraHosts }}
{{- $data := $old.data }}
{{- if or (not $data) (ne (dig "metadata" "annotations" "ricstack/extra-hosts" "" $old) $extra) }}
  {{- $hosts := append .Values.tls.extraHosts "localhost" }}
  {{- range $name, $_ := include "ricstack.manifest" . | fromYaml }}{{/* also the disabled ones, which may be enabled later */}}
    {{- $host := include "ricstack.host" (list $ $name) }}
    {{- $hosts = concat $hosts (list (include "ricstack.name" (list $ $name)) $host (printf "%s.svc" $host)) }}
  {{- end }}
  {{- $ca := genCA "ricstack CA" 3650 }}
  {{- $cert := genSignedCert "ricstack" (list "127.0.0.1") $hosts 3650 $ca }}
  {{- $data = dict "ca.crt" (b64enc $ca.Cert) "tls.crt" (b64enc $cert.Cert) "tls.key" (b64enc $cert.Key) }}
{{- end }}
---
apiVersion: v1
kind: Secret
type: kubernetes.io/tls
metadata:
  {{- include "ricstack.metadata" $self | nindent 2 }}
  annotations: {ricstack/extra-hosts: {{ quote $extra }}}
data: {{ toJson $data }}
{{- end }}
