image:
  repository: "" # required
  tag: "" # by default the chart's appVersion
  digest: "" # sha256:..., in place of the tag
  pullPolicy: IfNotPresent
  pullSecrets: [] # names

# Any variable of docs/configuration.md but HTTP_ADDR and secrets. Quote "off". Set PARTITIONS now if 12 may be too few.
env:
  KAFKA_BROKERS: kafka:9092
  REDIS_URL: redis://redis:6379/0
  # TOPIC_PREFIX is the Deployment's name by default, without the namespace. Releases with one prefix and one Kafka are one pipeline.

# Secrets whose keys are variables, such as API_TOKEN and KAFKA_SASL_PASSWORD. They override env.
existingSecrets: []
# Secrets that appear as /etc/stowage/secrets/NAME/KEY, for certificates and NAME_FILE variables. A renewal needs no restart.
mountedSecrets: []

# As in the file of `producer configure --file`, which runs after each install, upgrade and rollback.
# Quote a name such as "007", which Helm would read as 7.
tenants: {}

replicas: 2 # unless KEDA sets them
# The memory requested holds all 12 partitions with 100,000 open bins, and the limit allows a million.
# GOMEMLIMIT follows the limit. There is no CPU limit, because throttling would show as latency.
resources:
  requests: {cpu: 500m, memory: 256Mi, ephemeral-storage: 16Mi}
  limits: {memory: 1Gi, ephemeral-storage: 256Mi}

serviceAccount:
  create: true
  name: "" # by default the Deployment's
  annotations: {} # a cloud role, such as eks.amazonaws.com/role-arn

# These apply to the consumers, and to the pods that configure, test and reset.
podLabels: {}
podAnnotations: {}
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  fsGroup: 65532
  seccompProfile: {type: RuntimeDefault}
nodeSelector: {}
tolerations: []
affinity: {}
priorityClassName: ""

tls:
  secretName: "" # with tls.crt and tls.key; every route, the probes and the metrics are then HTTPS

ingress:
  enabled: false
  className: ""
  host: "" # required
  tlsSecretName: "" # by default the controller's own certificate
  annotations: {} # with tls.secretName, your controller may need one to speak HTTPS to the pods

networkPolicy:
  enabled: true
  # Who may connect, beside this namespace and those labelled stowage-client=true.
  extraFrom: []
  # Egress is open to the usual ports and to those in env. Add any of an address that is in a Secret or that a server advertises.
  extraPorts: []

monitoring: # a ServiceMonitor and the alerts; needs the Prometheus operator
  enabled: false
  labels: {} # by which your Prometheus selects them
  interval: 30s
  tlsConfig: {} # by default, the ca.crt of tls.secretName and the name SERVICE.NAMESPACE.svc

keda: # needs KEDA, and full names in KAFKA_BROKERS, since it connects from its own namespace
  enabled: false
  minReplicas: 2
  maxReplicas: 0 # 0 is one for each partition
  lagThreshold: 2000000 # for each replica; keep it above a second of traffic
  authenticationRef: {} # such as {name: stowage-lag}
  metadata: {} # more for its Kafka scaler, such as {tls: enable}
