# `helm test` asks the Service whether it is ready, and packs an order of the tenant helm-test.
apiVersion: v1
kind: Pod
metadata:
  name: {{ include "stowage.name" . }}-test
  namespace: {{ quote .Release.Namespace }}
  labels:
    {{- include "stowage.podLabels" (list . "test") | nindent 4 }}
  annotations: {{ merge (dict "helm.sh/hook" "test") .Values.podAnnotations | toJson }}
spec:
  restartPolicy: Never
  {{- include "stowage.pod" . | nindent 2 }}
  initContainers:
    - name: ready
      command: [consumer, --ready]
      env:
        - {name: HTTP_ADDR, value: "{{ include "stowage.name" . }}:8080"}
      {{- include "stowage.envFrom" . | nindent 6 }}
      {{- include "stowage.tool" . | nindent 6 }}
    - name: configure # by weight alone, whatever the PACK_ variables say
      command: [producer, configure, --tenant=helm-test, --wait, --capacity=1, --algorithm=best-fit, --min-room=0, --max-volume=off,
        --bin-type=none, --length=off, --width=off, --height=off, --bin-kind=pallet, --padding=0, --rates=none, --dim-divisor=off]
      {{- include "stowage.envFrom" . | nindent 6 }}
      {{- include "stowage.tool" . | nindent 6 }}
  containers:
    - name: order
      command: [producer, generate, DU2, --as-order, --count=10, --capacity=1, --tenant=helm-test, --wait]
      {{- include "stowage.envFrom" . | nindent 6 }}
      {{- include "stowage.tool" . | nindent 6 }}
