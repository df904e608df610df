{{- $claims := dict }}
{{- range (include "ricstack.stack" . | fromYaml).daemons }}
  {{- if .volume }}
    {{- $_ := set $claims .name (list $ .volume "ReadWriteOnce") }}
  {{- else if and (has "pm" .uses) (not $.Values.pmStore.s3.endpoint) }}
    {{- $_ := set $claims "pm" (list $ $.Values.pmStore.size $.Values.pmStore.accessMode) }}
  {{- end }}
{{- end }}
{{- range $name, $claim := $claims }}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  {{- include "ricstack.metadata" (list $ $name) | nindent 2 }}
  annotations: {helm.sh/resource-policy: keep}
spec:
  {{- include "ricstack.claim" $claim | nindent 2 }}
{{- end }}
