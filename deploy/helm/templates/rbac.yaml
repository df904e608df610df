{{- if hasKey (include "ricstack.stack" . | fromYaml).daemons "clamp-participant-k8s" }}
{{- $self := list . "clamp-participant-k8s" }}
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "ricstack.metadata" $self | nindent 2 }}
{{- with .Values.participantClusterRole }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  # The role is in the name because a binding's role cannot be changed.
  name: {{ printf "%s:%s" (include "ricstack.host" $self) . | quote }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: {{ quote . }}}
subjects:
  - {kind: ServiceAccount, name: {{ include "ricstack.name" $self }}, namespace: {{ quote $.Release.Namespace }}}
{{- end }}
{{- end }}
