# The least that the consumer needs once the topics exist.
apiVersion: kafka.strimzi.io/v1
kind: KafkaUser
metadata:
  name: stowage-consumer
  labels:
    strimzi.io/cluster: kafka
spec:
  authentication:
    type: tls
  authorization:
    type: simple
    acls:
      - resource: {type: topic, name: stowage.items}
        operations: [Read, Write, DescribeConfigs]
      - resource: {type: topic, name: stowage.placements}
        operations: [Read, Write, DescribeConfigs]
      - resource: {type: topic, name: stowage.bins-closed}
        operations: [Read, Write, DescribeConfigs]
      - resource: {type: topic, name: stowage.rejected}
        operations: [Read, Write, DescribeConfigs]
      - resource: {type: topic, name: stowage.checkpoints}
        operations: [Read, Write, DescribeConfigs]
      - resource: {type: group, name: stowage}
        operations: [Read]
