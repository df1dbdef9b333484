"""Send records through Confluent's own serializers for Avro and Protobuf.

Usage: schemas.py BROKERS TOPIC REGISTRY DESCRIPTORS

DESCRIPTORS is a FileDescriptorSet of api/record.proto, and of a shop.proto that imports it.
"""

import json
import sys
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from confluent_kafka import Producer
from confluent_kafka.schema_registry import Schema, SchemaReference, SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroSerializer
from confluent_kafka.schema_registry.error import SchemaRegistryError
from confluent_kafka.schema_registry.protobuf import ProtobufSerializer
from confluent_kafka.serialization import MessageField, SerializationContext
from google.protobuf import (  # type: ignore[import-untyped]
    descriptor_pb2,
    json_format,
    message_factory,
)

NO_AVRO_REFERENCES = 44302  # Karapace 3 has references only for Protobuf
WEIGHT = {"type": "bytes", "logicalType": "decimal", "precision": 20, "scale": 6}
ORDER = {
    "type": "order",
    "items": [{"item_id": "mug", "quantity": 2, "size": 0.1, "meta": {"sku": "m"}}],
}


def record(name: str, **fields: object) -> str:
    """Return the Avro schema of a record, in which a field that may be null is so by default."""
    members = [
        {"name": field, "type": kind} | ({"default": None} if isinstance(kind, list) else {})
        for field, kind in fields.items()
    ]
    return json.dumps({"type": "record", "name": name, "namespace": "shop", "fields": members})


def avro_values(registry: SchemaRegistryClient, topic: str) -> Iterator[bytes | None]:
    """Yield values of the shipped schema, of one that evolves, and of one with a reference."""

    def write(subject: str, schema: str | Schema, value: dict[str, Any]) -> bytes | None:
        context = SerializationContext(f"{topic}-{subject}", MessageField.VALUE)
        written: bytes | None = AvroSerializer(registry, schema)(value, context)
        return written

    shipped = Path("api/record.avsc").read_text()
    yield write("all", shipped, {"type": "configure", "settings": {"capacity": 30}})
    yield write("all", shipped, {"type": "configure", "settings": {"algorithm": "best-fit"}})
    yield write("all", shipped, ORDER | {"order_id": "avro"})

    first = record("Item", item_id="string", size=WEIGHT)
    yield write("item", first, {"item_id": "decimal", "size": Decimal("12.000001")})
    second = record("Item", group=["null", "string"], item_id="string", size=WEIGHT)
    yield write("item", second, {"item_id": "evolved", "size": Decimal("0.5"), "group": "cold"})

    line = record("Line", item_id="long", size="float")
    registry.register_schema(f"{topic}-line", Schema(line, "AVRO"))
    kind = {"type": "enum", "name": "Type", "symbols": ["ITEM", "ORDER"]}
    lines = {"type": "array", "items": "shop.Line"}
    text = record("Order", type=kind, order_id="string", items=lines)
    schema = Schema(text, "AVRO", [SchemaReference("shop.Line", f"{topic}-line", 1)])
    order = {"type": "ORDER", "order_id": "referring", "items": [{"item_id": 7, "size": 0.1}]}
    try:
        yield write("order", schema, order)
    except SchemaRegistryError as error:
        if error.error_code != NO_AVRO_REFERENCES:
            raise
        yield write("order", text.replace('"shop.Line"', line), order)


def protobuf_values(
    registry: SchemaRegistryClient, topic: str, descriptors: str
) -> Iterator[bytes | None]:
    """Yield values of the shipped schema, and of a nested message that refers to it."""
    files = descriptor_pb2.FileDescriptorSet.FromString(Path(descriptors).read_bytes())
    classes = message_factory.GetMessages(files.file)
    nested = classes["shop.Shop"].DESCRIPTOR.nested_types_by_name["Order"]
    for kind, value in (
        (classes["stowage.Record"], {"item_id": "protobuf", "size": 0.1, "meta": {"n": 1}}),
        (message_factory.GetMessageClass(nested), ORDER | {"order_id": "nested"}),
    ):
        context = SerializationContext(f"{topic}-{kind.DESCRIPTOR.name}", MessageField.VALUE)
        yield ProtobufSerializer(kind, registry)(json_format.ParseDict(value, kind()), context)


def main(brokers: str, topic: str, url: str, descriptors: str) -> None:
    """Produce the values for one tenant, whose name is a key in Avro."""
    registry = SchemaRegistryClient({"url": url})
    key = AvroSerializer(registry, '"string"')(
        "acme", SerializationContext(topic, MessageField.KEY)
    )
    producer = Producer({"bootstrap.servers": brokers})
    for value in *avro_values(registry, topic), *protobuf_values(registry, topic, descriptors):
        producer.produce(topic, key=key, value=value)
    if producer.flush(timeout=120) > 0:
        raise SystemExit("Kafka did not take the records")


if __name__ == "__main__":
    main(*sys.argv[1:])
