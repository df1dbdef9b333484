{{- if .Values.ingress.enabled }}
{{- $host := required "ingress.host is missing: give the name at which clients reach Stowage" .Values.ingress.host }}
apiVersion: networking.k8s.io/v1
kind: Ingress
{{ include "stowage.metadata" (list . "") }}
  annotations: {{ toJson .Values.ingress.annotations }}
spec:
  {{- with .Values.ingress.className }}
  ingressClassName: {{ quote . }}
  {{- end }}
  tls: # always, because a token crosses the network as it is
    - hosts: [{{ quote $host }}]
      {{- with .Values.ingress.tlsSecretName }}
      secretName: {{ quote . }}
      {{- end }}
  rules:
    - host: {{ quote $host }}
      http:
        paths: # not the metrics and the probes, which need no token
          {{- range $path, $type := dict "/" "Exact" "/station" "Exact" "/assets" "Prefix" "/api" "Prefix" }}
          - path: {{ $path }}
            pathType: {{ $type }}
            backend:
              service:
                name: {{ include "stowage.name" $ }}
                port: {name: http}
          {{- end }}
{{- end }}
