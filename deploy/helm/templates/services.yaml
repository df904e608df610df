{{- range $d := (include "ricstack.stack" . | fromYaml).daemons }}
{{- $self := list $ $d.name }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "ricstack.metadata" $self | nindent 2 }}
spec:
  {{- if $d.early }}
  publishNotReadyAddresses: true
  {{- end }}
  selector:
    {{- include "ricstack.selector" $self | nindent 4 }}
  ports:
    {{- range $d.listeners }}
    - {name: {{ .name }}, port: {{ .number }}, targetPort: {{ .name }}{{ include "ricstack.transport" . }}}
    {{- end }}
{{- if ne ($d.values.serviceType | default "ClusterIP") "ClusterIP" }}
---
# RMR has no authentication, so what leaves the cluster is a Service of its own.
apiVersion: v1
kind: Service
metadata:
  {{- include "ricstack.metadata" (list $ (printf "%s-ext" $d.name)) | nindent 2 }}
spec:
  type: {{ $d.values.serviceType }}
  selector:
    {{- include "ricstack.selector" $self | nindent 4 }}
  ports:
    - {name: http, port: {{ $d.port }}, targetPort: http}
{{- end }}
{{- end }}
