{{/* A pod's labels. Takes a list of the context and the pod's job. */}}
{{- define "stowage.podLabels" -}}
{{- $ := first . -}}
{{- merge (dict "app.kubernetes.io/name" (print "stowage-" (last .))) (include "stowage.labels" $ | fromYaml) $.Values.podLabels | toYaml -}}
{{- end }}

{{/* What every pod's spec has. It ends in the volumes, so that more may follow. */}}
{{- define "stowage.pod" -}}
serviceAccountName: {{ include "stowage.serviceAccount" . | quote }}
automountServiceAccountToken: false # a cloud's webhook mounts a token of its own
enableServiceLinks: false # a Service named kafka or redis would add KAFKA_* and REDIS_* variables
securityContext: {{ toJson .Values.podSecurityContext }}
{{- range $field := list "nodeSelector" "tolerations" "affinity" "priorityClassName" }}
{{- with get $.Values $field }}
{{ $field }}: {{ toJson . }}
{{- end }}
{{- end }}
{{- with .Values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ quote . }}
  {{- end }}
{{- end }}
volumes:
  {{- with .Values.tls.secretName }}
  - name: tls
    secret: {secretName: {{ quote . }}, defaultMode: 0440}
  {{- end }}
  {{- range $index, $name := .Values.mountedSecrets }}
  - name: secret-{{ $index }}
    secret: {secretName: {{ quote $name }}, defaultMode: 0440}
  {{- end }}
  - {name: tmp, emptyDir: {}}
{{- end }}

{{/* What every container has. It ends in the mounts, so that more may follow. */}}
{{- define "stowage.container" -}}
{{- $image := .Values.image -}}
{{- $repository := required "image.repository is missing: push the image to your registry, and name it" $image.repository -}}
{{- $version := ternary (print "@" $image.digest) (print ":" ($image.tag | default .Chart.AppVersion)) (not (empty $image.digest)) -}}
image: {{ print $repository $version | quote }}
imagePullPolicy: {{ $image.pullPolicy }}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
volumeMounts:
  {{- if .Values.tls.secretName }}
  - {name: tls, mountPath: /etc/stowage/tls, readOnly: true}
  {{- end }}
  {{- range $index, $name := .Values.mountedSecrets }}
  - {name: secret-{{ $index }}, mountPath: /etc/stowage/secrets/{{ $name }}, readOnly: true}
  {{- end }}
  - {name: tmp, mountPath: /tmp}
{{- end }}

{{/* The sources of a container's variables. More may follow. */}}
{{- define "stowage.envFrom" -}}
envFrom:
  - configMapRef: {name: {{ include "stowage.name" . }}-env}
  {{- range .Values.existingSecrets }}
  - secretRef: {name: {{ quote . }}}
  {{- end }}
{{- end }}

{{/* A container that runs one command. It has a consumer's limits, since it may restore a partition's state. More mounts may follow. */}}
{{- define "stowage.tool" -}}
resources:
  requests: {cpu: 100m, memory: 64Mi, ephemeral-storage: 16Mi}
  limits: {{ .Values.resources.limits | default dict | toJson }}
{{ include "stowage.container" . }}
{{- end }}
