"""Send one order to Stowage, and print the carton that it is packed in."""

import json
import os
import uuid

from confluent_kafka import Consumer, KafkaException, Producer

BROKERS = os.environ.get("KAFKA_BROKERS", "localhost:9092")
PREFIX = os.environ.get("TOPIC_PREFIX", "stowage")
TENANT = "example-shop"

# A shop would give these once, in a "configure" record. Sides are in mm, and weights in kg.
SETTINGS = {
    "bin_kind": "carton",
    "bin_types": [
        {"name": "mailer", "cost": 0.22, "capacity": 2, "length": 330, "width": 250, "height": 30},
        {"name": "M", "cost": 0.58, "capacity": 15, "length": 350, "width": 280, "height": 200},
    ],
}
LINES = [{"item_id": "book", "quantity": 2, "size": 0.5, "length": 297, "width": 210, "height": 12}]


def send(order_id: str) -> None:
    """Produce the order as one record."""
    producer = Producer({"bootstrap.servers": BROKERS, "enable.idempotence": True})
    order = {"type": "order", "order_id": order_id, "settings": SETTINGS, "items": LINES}
    producer.produce(f"{PREFIX}.items", key=TENANT, value=json.dumps(order))
    if producer.flush(timeout=30) > 0:
        raise SystemExit(f"Kafka at {BROKERS} did not take the order")


def subscribe(order_id: str) -> None:
    """Print the order's cartons. They have a topic of their own, so may come after its answer."""
    consumer = Consumer(
        {"bootstrap.servers": BROKERS, "group.id": TENANT, "auto.offset.reset": "earliest"}
    )
    consumer.subscribe([f"{PREFIX}.{topic}" for topic in ("placements", "bins-closed", "rejected")])
    cartons, expected = 0, None
    while cartons != expected:
        message = consumer.poll(timeout=1)
        if message is None:
            continue
        if error := message.error():
            raise KafkaException(error)
        event = json.loads(message.value() or "{}")
        if event.get("order_id") != order_id:
            continue
        if event["type"] == "bin_closed":
            cartons += 1
            units = ", ".join(unit["item_id"] for unit in event["items"])
            print(f"{event['bin_type']} takes {units}")
        elif event["type"] == "order_packed":
            expected = len(event["bin_ids"])
        elif event["type"] == "rejected":
            raise SystemExit(f"the order is rejected: {event['message']}")
    consumer.close()


if __name__ == "__main__":
    new_id = uuid.uuid4().hex[:8]  # an id that was packed before is rejected as a duplicate
    send(new_id)
    subscribe(new_id)
