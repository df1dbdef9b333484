{{- if .Values.keda.enabled }}
{{- $env := include "stowage.env" . | fromYaml }}
{{- $scaler := dict
  "bootstrapServersFromEnv" "KAFKA_BROKERS"
  "consumerGroup" ($env.KAFKA_GROUP | default $env.TOPIC_PREFIX)
  "topic" ($env.TOPIC_ITEMS | default (print $env.TOPIC_PREFIX ".items"))
  "lagThreshold" (int64 .Values.keda.lagThreshold | toString)
  "offsetResetPolicy" "earliest"
  "excludePersistentLag" "true" }}
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
{{ include "stowage.metadata" (list . "") }}
spec:
  scaleTargetRef:
    name: {{ include "stowage.name" . }}
  minReplicaCount: {{ .Values.keda.minReplicas }}
  maxReplicaCount: {{ .Values.keda.maxReplicas | default (max .Values.keda.minReplicas ($env.PARTITIONS | default 12)) }}
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        scaleDown: # slowly, because replicas that keep up show little lag however busy they are
          stabilizationWindowSeconds: 900
          policies:
            - {type: Pods, value: 1, periodSeconds: 300}
  triggers:
    - type: kafka
      metadata: {{ mergeOverwrite $scaler .Values.keda.metadata | toJson }}
      {{- with .Values.keda.authenticationRef }}
      authenticationRef: {{ toJson . }}
      {{- end }}
{{- end }}
