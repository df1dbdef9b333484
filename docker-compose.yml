# A pipeline to try out: `docker compose up` prints bins as they fill, and the dashboard
# is at http://localhost:8080 with the token "trial". `docker compose down -v` removes it all.
name: stowage

x-stowage: &stowage
  build: .
  environment:
    KAFKA_BROKERS: kafka:19092
    REDIS_URL: redis://redis:6379/0
    API_TOKEN: ${API_TOKEN:-trial}
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-consumer: &consumer
  <<: *stowage
  restart: unless-stopped
  stop_grace_period: 1m # to write checkpoints
  depends_on:
    kafka: {condition: service_healthy}
    redis: {condition: service_healthy}
  healthcheck:
    test: [CMD, consumer, --ready]
    interval: 2s
    start_period: 1m

x-client: &client
  <<: *stowage
  depends_on:
    consumer-1: {condition: service_healthy}
    consumer-2: {condition: service_healthy}

services:
  kafka:
    image: apache/kafka:4.4.0
    environment:
      CLUSTER_ID: c3Rvd2FnZS1jb21wb3NlZA
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:19093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: CONTAINERS
      KAFKA_LISTENERS: CONTAINERS://:19092,HOST://:9092,CONTROLLER://localhost:19093
      KAFKA_ADVERTISED_LISTENERS: CONTAINERS://kafka:19092,HOST://localhost:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: CONTAINERS:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    attach: false # its log would drown the bins
    healthcheck:
      test: [CMD, bash, -c, "</dev/tcp/localhost/19092"]
      interval: 2s
      start_period: 2m

  redis:
    image: redis:7.4-alpine
    command: [redis-server, --port, "6379", --save, ""] # a cache: Kafka holds the truth
    ports: ["127.0.0.1:6379:6379"]
    attach: false
    healthcheck:
      test: [CMD, redis-cli, -p, "6379", ping]
      interval: 2s

  consumer-1:
    <<: *consumer
    ports: ["127.0.0.1:8080:8080"]

  consumer-2:
    <<: *consumer
    ports: ["127.0.0.1:8081:8080"]

  sample:
    <<: *client
    command: [producer, generate, DU3, --tenants=3, --rate=5, --count=100000]

  watch:
    <<: *client
    command: [stowage, watch]

volumes:
  kafka:
