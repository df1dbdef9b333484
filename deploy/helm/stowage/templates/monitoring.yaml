{{- if .Values.monitoring.enabled }}
{{- $name := include "stowage.name" . }}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
{{ include "stowage.metadata" (list . "") }}
    {{- with .Values.monitoring.labels }}{{ toYaml . | nindent 4 }}{{ end }}
spec:
  selector:
    matchLabels:
      {{- include "stowage.selector" . | nindent 6 }}
  endpoints:
    - port: http
      path: /metrics
      interval: {{ .Values.monitoring.interval }}
      {{- if include "stowage.https" . }}
      scheme: https
      {{- if .Values.monitoring.tlsConfig }}
      tlsConfig: {{ toJson .Values.monitoring.tlsConfig }}
      {{- else }}
      tlsConfig:
        serverName: {{ $name }}.{{ .Release.Namespace }}.svc
        ca:
          secret:
            name: {{ required "Prometheus cannot check the certificate: set tls.secretName or monitoring.tlsConfig" .Values.tls.secretName | quote }}
            key: ca.crt
      {{- end }}
      {{- end }}
---
{{- /* alerts.yaml is a copy of the one in deploy/k8s. Each metric is narrowed to this release, whose job is its Service's name. */}}
{{- $alerts := .Files.Get "alerts.yaml" | fromYaml }}
{{- $scope := printf "${0}{namespace=%q,job=%q}" .Release.Namespace $name }}
{{- range (first $alerts.spec.groups).rules }}
  {{- $_ := set . "expr" (regexReplaceAll "stowage[_:][a-z_:]+" .expr $scope) }}
  {{- if .record }}{{ $_ := set . "labels" (dict "namespace" $.Release.Namespace "job" $name) }}{{ end }}
{{- end }}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
{{ include "stowage.metadata" (list . "") }}
    {{- with .Values.monitoring.labels }}{{ toYaml . | nindent 4 }}{{ end }}
spec:
  {{- toYaml $alerts.spec | nindent 2 }}
{{- end }}
