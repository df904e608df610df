{{- $stack := include "ricstack.stack" . | fromYaml }}
{{- range $d := $stack.daemons }}
{{- $self := list $ $d.name }}
{{- $scheme := include "ricstack.scheme" $ }}
{{- $pmVolume := and (has "pm" $d.uses) (not $.Values.pmStore.s3.endpoint) }}
{{- $annotations := dict "prometheus.io/scrape" "true" "prometheus.io/port" (toString $d.port) "prometheus.io/scheme" $scheme }}
{{- if $.Values.tls.enabled }}
  {{- $_ := set $annotations "ricstack/extra-hosts" (join "," $.Values.tls.extraHosts) }}{{/* new hosts bring a new CA */}}
{{- end }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "ricstack.metadata" $self | nindent 2 }}
spec:
  replicas: {{ $d.replicas }}
  {{- if $d.single }}
  strategy: {type: Recreate}
  {{- end }}
  selector:
    matchLabels:
      {{- include "ricstack.selector" $self | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "ricstack.selector" $self | nindent 8 }}
        {{- if $pmVolume }}
        ricstack/volume: {{ include "ricstack.name" (list $ "pm") }}
        {{- end }}
      annotations: {{ mergeOverwrite $annotations $.Values.podAnnotations | toJson }}
    spec:
      {{- include "ricstack.pod" (list $ 65532) | nindent 6 }}
      {{- if eq $d.name "clamp-participant-k8s" }}
      serviceAccountName: {{ include "ricstack.name" $self }}
      {{- else }}
      automountServiceAccountToken: false
      {{- end }}
      terminationGracePeriodSeconds: 30 # a daemon drains for up to 20 s
      {{- if and $pmVolume (eq $.Values.pmStore.accessMode "ReadWriteOnce") }}
      affinity:
        podAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            - topologyKey: kubernetes.io/hostname
              labelSelector:
                matchLabels:
                  ricstack/volume: {{ include "ricstack.name" (list $ "pm") }}
      {{- else if not $d.single }}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              {{- include "ricstack.selector" $self | nindent 14 }}
      {{- end }}
      containers:
        - name: {{ $d.name }}
          image: {{ printf "%s/%s:%s" $.Values.image.repository $d.name ($.Values.image.tag | default $.Chart.AppVersion) | quote }}
          imagePullPolicy: {{ $.Values.image.pullPolicy }}
          command: [{{ $d.name }}]
          env:
            {{- include "ricstack.env" (list $ $stack $d) | trim | nindent 12 }}
          ports:
            {{- range $d.listeners }}
            - {name: {{ .name }}, containerPort: {{ .number }}{{ include "ricstack.transport" . }}}
            {{- end }}
          startupProbe:
            httpGet: {path: /healthz, port: http, scheme: {{ upper $scheme }}}
            periodSeconds: 1
            failureThreshold: 120
          livenessProbe:
            httpGet: {path: /healthz, port: http, scheme: {{ upper $scheme }}}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http, scheme: {{ upper $scheme }}}
            periodSeconds: 5
            timeoutSeconds: 5
          resources: {{ mergeOverwrite (deepCopy $.Values.resources) ($d.chart.resources | default dict) ($d.values.resources | default dict) | toJson }}
          securityContext: {{ include "ricstack.confined" true }}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
            - {name: config, mountPath: /config, readOnly: true}
            {{- if $.Values.tls.enabled }}
            - {name: tls, mountPath: /secrets/tls, readOnly: true}
            {{- end }}
            {{- if $.Values.auth.enabled }}
            - {name: auth, mountPath: /secrets/auth, readOnly: true}
            {{- end }}
            {{- if $d.values.secretFiles }}
            - {name: files, mountPath: /secrets/files, readOnly: true}
            {{- end }}
      volumes:
        - name: data
          {{- if or $pmVolume $d.volume }}
          persistentVolumeClaim: {claimName: {{ include "ricstack.name" (list $ (ternary "pm" $d.name $pmVolume)) }}}
          {{- else }}
          emptyDir: {}
          {{- end }}
        - name: tmp
          emptyDir: {}
        - name: config
          configMap: {name: {{ include "ricstack.name" $self }}}
        {{- if $.Values.tls.enabled }}
        - name: tls
          secret: {secretName: {{ include "ricstack.secret" (list $ "tls") | quote }}}
        {{- end }}
        {{- if $.Values.auth.enabled }}
        - name: auth
          secret:
            secretName: {{ include "ricstack.secret" (list $ "auth") | quote }}
            items: [{key: users, path: users}, {key: daemon.password, path: daemon.password}]
        {{- end }}
        {{- with $d.values.secretFiles }}
        - name: files
          secret: {secretName: {{ quote . }}}
        {{- end }}
---
# The daemons reload their files, so a change here restarts nothing.
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "ricstack.metadata" $self | nindent 2 }}
data: {{ include "ricstack.files" (list $ $stack $d) }}
{{- if gt (int $d.replicas) 1 }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "ricstack.metadata" $self | nindent 2 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      {{- include "ricstack.selector" $self | nindent 6 }}
{{- end }}
{{- end }}
