"""Use the client that openapi-python-client generates from api/openapi.yaml.

Usage: generated.py URL < TOKEN
"""

import sys
from typing import TypeVar

from stowage_client import AuthenticatedClient, models
from stowage_client.api.log import change_settings, flush_bins, get_order, pack_order, place_item

Answer = TypeVar("Answer")


def expect(kind: type[Answer], answer: object) -> Answer:
    """Return the answer, or exit if it was read as another kind."""
    if not isinstance(answer, kind):
        sys.exit(f"expected {kind.__name__}, got {answer}")
    return answer


def main() -> None:
    """Configure the tenant shop, and send it an order and an item."""
    client = AuthenticatedClient(sys.argv[1], token=sys.stdin.read().strip())
    cartons = [
        {"name": "small", "cost": 0.5, "length": 200, "width": 100, "height": 100},
        {"name": "large", "cost": 0.9, "length": 400, "width": 300, "height": 200},
    ]
    settings = models.SettingsChange.from_dict(
        {"capacity": 20, "bin_kind": "carton", "bin_types": cartons}
    )
    configure = models.Configure(settings)
    expect(models.Settings, change_settings.sync("shop", client=client, body=configure))

    mugs = models.Line(
        item_id="mug", quantity=2, size=0.4, length=90, width=90, height=100, meta={"ean": "42"}
    )
    order = models.Order(order_id="A7", items=[mugs])
    plan = expect(models.Plan, pack_order.sync("shop", client=client, body=order))
    print(plan.order_id, "costs", plan.cost)
    for carton in plan.bins:
        units = sorted(f"{unit.item_id} {unit.meta}" for unit in carton.items)
        print(carton.bin_type, "takes", ", ".join(units))
    if get_order.sync("shop", "A7", client=client) != plan:
        sys.exit("the lookup gives another plan")

    mugs.quantity = 3
    conflict = pack_order.sync_detailed("shop", client=client, body=order)
    print(conflict.status_code.value, expect(models.Rejected, conflict.parsed).reason)

    parcel = models.Item(item_id="parcel", size=3)
    placement = expect(models.Placement, place_item.sync("shop", client=client, body=parcel))
    print("bin", placement.bin_id, "takes", placement.item_id)
    flushed = flush_bins.sync("shop", client=client, body=models.Flush())
    print("closed", len(expect(models.ClosedBins, flushed).bins))


if __name__ == "__main__":
    main()
