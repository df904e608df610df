{{- range $name, $host := (include "ricstack.stack" . | fromYaml).servers }}
{{- $self := list $ $name }}
{{- $values := get $.Values $name }}
{{- $s := include (printf "ricstack.server.%s" $name) (list $ $host) | fromYaml }}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  {{- include "ricstack.metadata" $self | nindent 2 }}
spec:
  replicas: 1
  serviceName: {{ include "ricstack.name" $self }}
  selector:
    matchLabels:
      {{- include "ricstack.selector" $self | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "ricstack.selector" $self | nindent 8 }}
      annotations: {{ toJson $.Values.podAnnotations }}
    spec:
      {{- include "ricstack.pod" (list $ (int $s.user)) | nindent 6 }}
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 60
      containers:
        - name: {{ $name }}
          image: {{ quote $values.image }}
          {{- toYaml $s.container | nindent 10 }}
          ports:
            - {name: {{ $name }}, containerPort: {{ $s.port }}}
          startupProbe: {{ merge (dict "periodSeconds" 2 "timeoutSeconds" 5 "failureThreshold" 300) $s.probe | toJson }}
          livenessProbe: {{ merge (dict "timeoutSeconds" 5 "failureThreshold" 6) $s.probe | toJson }}
          readinessProbe: {{ merge (dict "timeoutSeconds" 5) $s.probe | toJson }}
          resources: {{ toJson $values.resources }}
          securityContext: {{ include "ricstack.confined" (not $s.writesRoot) }}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            {{- with $s.scratch }}
            - {name: scratch, mountPath: {{ . }}}
            {{- end }}
            {{- with $s.data }}
            - {name: data, mountPath: {{ . }}}
            {{- end }}
      volumes:
        - {name: tmp, emptyDir: {}}
        {{- if $s.scratch }}
        - {name: scratch, emptyDir: {}}
        {{- end }}
  {{- if $s.data }}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        {{- include "ricstack.claim" (list $ $values.size "ReadWriteOnce") | nindent 8 }}
  {{- end }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "ricstack.metadata" $self | nindent 2 }}
spec:
  clusterIP: None
  publishNotReadyAddresses: true # Kafka calls itself by this name, and clients keep trying anyway
  selector:
    {{- include "ricstack.selector" $self | nindent 4 }}
  ports:
    - {name: {{ $name }}, port: {{ $s.port }}, targetPort: {{ $name }}}
{{- end }}
