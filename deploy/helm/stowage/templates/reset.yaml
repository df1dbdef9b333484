# The pattern for a Job that resets a partition with an operator's login. It never runs by itself.
apiVersion: batch/v1
kind: CronJob
{{ include "stowage.metadata" (list . "-reset") }}
spec:
  suspend: true
  schedule: 0 0 31 2 *
  startingDeadlineSeconds: 60
  jobTemplate:
    spec:
      backoffLimit: 0
      template:
        metadata:
          labels:
            {{- include "stowage.podLabels" (list . "reset") | nindent 12 }}
          annotations: {{ toJson .Values.podAnnotations }}
        spec:
          restartPolicy: Never
          {{- include "stowage.pod" . | nindent 10 }}
          containers:
            - name: reset
              command: [stowage, reset, --partition=$(PARTITION), --yes]
              {{- include "stowage.tool" . | nindent 14 }}
              {{- include "stowage.envFrom" . | nindent 14 }}
                - secretRef: {name: {{ include "stowage.name" . }}-reset} # PARTITION, and the operator's login
