{{- if .Values.networkPolicy.enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
{{ include "stowage.metadata" (list . "") }}
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/part-of: stowage
      app.kubernetes.io/instance: {{ quote .Release.Name }}
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector: {}
        - namespaceSelector:
            matchLabels: {stowage-client: "true"}
        {{- range .Values.networkPolicy.extraFrom }}
        - {{ toJson . }}
        {{- end }}
      ports:
        - port: 8080
  egress: # by port, because the servers may be outside the cluster
    - ports:
        - {port: 53, protocol: UDP}
        - {port: 53, protocol: TCP}
        - {port: 9092, endPort: 9098} # Kafka; Amazon MSK has IAM on 9098
        - {port: 9194, endPort: 9198} # Amazon MSK's public listeners
        - {port: 14001, endPort: 14100} # from another VPC, where each broker has its own port
        - {port: 20092, endPort: 20098} # over IPv6
        - {port: 6379, endPort: 6380} # Redis
        - {port: 26379} # Sentinel
        - {port: 443} # OAuth, JWKS, a schema registry and AWS's STS
        - {port: 8443} # those in this cluster, where the pod's port counts and not the Service's
        - {port: 8080, endPort: 8081}
    - to: # EKS Pod Identity's agent
        - ipBlock: {cidr: 169.254.170.23/32}
        - ipBlock: {cidr: "fd00:ec2::23/128"}
      ports:
        - {port: 80}
    {{- with include "stowage.configuredPorts" . }}
    - ports:
        {{- range splitList " " . }}
        - {port: {{ atoi . }}}
        {{- end }}
    {{- end }}
{{- end }}
