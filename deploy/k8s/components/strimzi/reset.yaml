apiVersion: batch/v1
kind: CronJob
metadata:
  name: stowage-reset
spec:
  jobTemplate:
    spec:
      template:
        spec:
          containers:
            - name: reset
              env: # Strimzi makes the second Secret from operator.yaml
                - {name: KAFKA_TLS_CA, valueFrom: {secretKeyRef: {name: kafka-cluster-ca-cert, key: ca.crt}}}
                - {name: KAFKA_TLS_CERT, valueFrom: {secretKeyRef: {name: stowage-operator, key: user.crt}}}
                - {name: KAFKA_TLS_KEY, valueFrom: {secretKeyRef: {name: stowage-operator, key: user.key}}}
