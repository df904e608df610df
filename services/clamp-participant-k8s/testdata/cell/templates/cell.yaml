apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ .Release.Name }}
data:
  power: {{ .Values.power | quote }}
  note: {{ .Values.note | quote }}
---
apiVersion: v1
kind: Pod
metadata:
  name: {{ .Release.Name }}
spec:
  containers:
    - name: cell
      image: cell:{{ .Values.image.tag }}
