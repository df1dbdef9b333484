"""Send three parcels to Stowage, and print the bin that each goes to."""

import json
import os
import uuid

from confluent_kafka import Consumer, KafkaException, Producer

BROKERS = os.environ.get("KAFKA_BROKERS", "localhost:9092")
PREFIX = os.environ.get("TOPIC_PREFIX", "stowage")
TENANT = "example-python"


def send(parcels: dict[str, float]) -> None:
    """Produce one item for each parcel. Any partitioner will do."""
    producer = Producer({"bootstrap.servers": BROKERS, "enable.idempotence": True})
    for item_id, size in parcels.items():
        item = {"item_id": item_id, "size": size}
        producer.produce(f"{PREFIX}.items", key=TENANT, value=json.dumps(item))
    if producer.flush(timeout=30) > 0:
        raise SystemExit(f"Kafka at {BROKERS} did not take the items")


def subscribe(sent: set[str]) -> None:
    """Print the answer to each item: its placement, or why it was rejected."""
    consumer = Consumer(
        {"bootstrap.servers": BROKERS, "group.id": TENANT, "auto.offset.reset": "earliest"}
    )
    consumer.subscribe([f"{PREFIX}.placements", f"{PREFIX}.rejected"])
    waiting = set(sent)
    while waiting:
        message = consumer.poll(timeout=1)
        if message is None:
            continue
        if error := message.error():
            raise KafkaException(error)
        event = json.loads(message.value() or "{}")
        if event.get("item_id") not in sent:  # an "acknowledged" event has no item_id
            continue
        waiting.discard(event["item_id"])
        if event["type"] == "placement":
            print(f"{event['item_id']} goes to bin {event['bin_id']}")
        elif event["type"] == "cancelled":  # it comes on the placements topic too
            print(f"{event['item_id']} is taken out of bin {event['bin_id']}")
        elif event["type"] == "rejected":
            print(f"{event['item_id']} is rejected: {event['message']}")
    consumer.close()


if __name__ == "__main__":
    order = uuid.uuid4().hex[:8]  # an id that was placed before is rejected as a duplicate
    sizes = {f"{order}-1": 0.6, f"{order}-2": 0.35, f"{order}-3": 0.7}
    send(sizes)
    subscribe(set(sizes))
