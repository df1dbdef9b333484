# It fails until the topics exist, and when they are replaced, and is then started again.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: sample
  annotations:
    kube-score/ignore: deployment-replicas,deployment-strategy
spec:
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: sample}
  template:
    metadata:
      labels: {app.kubernetes.io/name: sample}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: producer
          image: stowage
          command: [producer, generate, DU3, --tenants=3, --rate=5, --count=100000]
          env:
            - {name: KAFKA_BROKERS, value: "kafka:9092"}
          resources:
            requests: {cpu: 10m, memory: 64Mi, ephemeral-storage: 16Mi}
            limits: {memory: 64Mi, ephemeral-storage: 256Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
