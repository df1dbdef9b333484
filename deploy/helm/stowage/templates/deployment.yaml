apiVersion: apps/v1
kind: Deployment
{{ include "stowage.metadata" (list . "") }}
spec:
  {{- if not .Values.keda.enabled }}
  replicas: {{ .Values.replicas }}
  {{- end }}
  minReadySeconds: 10
  strategy:
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  selector:
    matchLabels:
      {{- include "stowage.selector" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "stowage.podLabels" (list . "consumer") | nindent 8 }}
      {{- /* A new variable or cloud role rolls the pods. */}}
      {{- $checksum := print (include "stowage.env" .) (toJson .Values.serviceAccount.annotations) | sha256sum }}
      annotations: {{ merge (dict "checksum/configuration" $checksum) .Values.podAnnotations | toJson }}
    spec:
      {{- include "stowage.pod" . | nindent 6 }}
      terminationGracePeriodSeconds: 60 # to write checkpoints
      topologySpreadConstraints:
        {{- range list "kubernetes.io/hostname" "topology.kubernetes.io/zone" }}
        - topologyKey: {{ . }}
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              {{- include "stowage.selector" $ | nindent 14 }}
        {{- end }}
      containers:
        - name: consumer
          command: [consumer]
          {{- include "stowage.container" . | nindent 10 }}
          {{- include "stowage.envFrom" . | nindent 10 }}
          resources: {{ toJson .Values.resources }}
          ports:
            - {name: http, containerPort: 8080}
          {{- $scheme := ternary "" ", scheme: HTTPS" (empty (include "stowage.https" .)) }}
          livenessProbe:
            httpGet: {path: /healthz, port: http{{ $scheme }}}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http{{ $scheme }}}
            periodSeconds: 5
            timeoutSeconds: 5
