{{/* The name of the release's objects. It leaves room for a suffix within a CronJob's 52 characters. */}}
{{- define "stowage.name" -}}
{{- $name := .Release.Name | replace "." "-" -}}
{{- if not (hasPrefix "stowage" $name) }}{{ $name = print "stowage-" $name }}{{ end -}}
{{- if gt (len $name) 40 }}{{ $name = print (trunc 31 $name) "-" (sha256sum $name | trunc 8) }}{{ end -}}
{{- $name -}}
{{- end }}

{{/* The consumers' labels. The name is not "stowage", which the Service of deploy/k8s would select. */}}
{{- define "stowage.selector" -}}
app.kubernetes.io/name: stowage-consumer
app.kubernetes.io/instance: {{ quote .Release.Name }}
{{- end }}

{{/* The labels of every object and pod. */}}
{{- define "stowage.labels" -}}
app.kubernetes.io/part-of: stowage
app.kubernetes.io/instance: {{ quote .Release.Name }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{/* An object's metadata. Takes a list of the context and the name's suffix. It ends in the labels, so that more may follow. */}}
{{- define "stowage.metadata" -}}
{{- $ := first . -}}
metadata:
  name: {{ include "stowage.name" $ }}{{ last . }}
  namespace: {{ quote $.Release.Namespace }}
  labels:
    {{- include "stowage.labels" $ | nindent 4 }}
    helm.sh/chart: {{ print $.Chart.Name "-" $.Chart.Version | replace "+" "_" }}
{{- end }}

{{- define "stowage.serviceAccount" -}}
{{- .Values.serviceAccount.name | default (ternary (include "stowage.name" .) "default" .Values.serviceAccount.create) -}}
{{- end }}
