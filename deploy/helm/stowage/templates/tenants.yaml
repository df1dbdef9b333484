{{- if .Values.tenants }}
{{- if or (hasKey .Values.tenants "true") (hasKey .Values.tenants "false") }}
{{- fail "Helm has read a tenant's name, such as NO, Y or on, as true or false: put it in quotes" }}
{{- end }}
apiVersion: v1
kind: ConfigMap
{{ include "stowage.metadata" (list . "-tenants") }}
data:
  tenants.yaml: {{ dict "tenants" .Values.tenants | toYaml | quote }}
---
apiVersion: batch/v1
kind: Job
{{ include "stowage.metadata" (list . "-tenants") }}
  annotations:
    helm.sh/hook: post-install,post-upgrade,post-rollback
    helm.sh/hook-delete-policy: before-hook-creation
spec:
  backoffLimit: 1
  ttlSecondsAfterFinished: 86400 # its log shows the difference
  template:
    metadata:
      labels:
        {{- include "stowage.podLabels" (list . "tenants") | nindent 8 }}
      annotations: {{ toJson .Values.podAnnotations }}
    spec:
      restartPolicy: Never
      {{- include "stowage.pod" . | nindent 6 }}
        - name: tenants
          configMap: {name: {{ include "stowage.name" . }}-tenants}
      containers:
        - name: configure
          command: [producer, configure, --file=/etc/stowage/tenants/tenants.yaml, --timeout=2m]
          {{- include "stowage.envFrom" . | nindent 10 }}
          {{- include "stowage.tool" . | nindent 10 }}
            - {name: tenants, mountPath: /etc/stowage/tenants, readOnly: true}
{{- end }}
