apiVersion: v2
name: stowage
description: Packs items and orders from Kafka into bins
type: application
version: 0.3.0
appVersion: 0.3.0
kubeVersion: ">=1.27.0-0"
