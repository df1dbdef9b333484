apiVersion: v1
kind: Service
{{ include "stowage.metadata" (list . "") }}
    app.kubernetes.io/name: stowage-consumer
spec:
  selector:
    {{- include "stowage.selector" . | nindent 4 }}
  ports:
    - name: http
      port: 8080
      targetPort: http
      {{- if include "stowage.https" . }}
      appProtocol: https
      {{- end }}
