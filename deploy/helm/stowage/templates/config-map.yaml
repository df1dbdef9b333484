apiVersion: v1
kind: ConfigMap
{{ include "stowage.metadata" (list . "-env") }}
data:
  {{- include "stowage.env" . | nindent 2 }}
