# The user with which a reset fences. ClusterAction allows far more than that,
# so the component leaves this file out: apply it for a reset, and delete it afterwards.
apiVersion: kafka.strimzi.io/v1
kind: KafkaUser
metadata:
  name: stowage-operator
  labels:
    strimzi.io/cluster: kafka
spec:
  authentication:
    type: tls
  authorization:
    type: simple
    acls:
      - resource: {type: topic, name: stowage., patternType: prefix}
        operations: [Read, Write, DescribeConfigs]
      - resource: {type: group, name: stowage}
        operations: [Read]
      - resource: {type: cluster}
        operations: [ClusterAction]
