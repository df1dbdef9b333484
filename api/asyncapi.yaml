asyncapi: 3.0.0
id: urn:stowage
info:
  title: Stowage
  version: 3.0.0
  description: |
    Stowage packs a stream of items, and whole orders, into bins. Each item and each order gets exactly one answer, and none is taken back.
    The operations are the consumer's: a client sends what it receives, and reads what it sends.

    The addresses are those of the default TOPIC_PREFIX. Every record's key is its tenant.
    Events may gain fields, types and reasons, so ignore those that you do not know.
  license:
    name: Apache-2.0
defaultContentType: application/json

servers:
  local:
    host: localhost:9092
    protocol: kafka
    description: The broker of `stowage dev`.

channels:
  items:
    address: stowage.items
    description: Items, orders and commands, from any client with any partitioner.
    messages:
      item: { $ref: "#/components/messages/item" }
      order: { $ref: "#/components/messages/order" }
      configure: { $ref: "#/components/messages/configure" }
      flush: { $ref: "#/components/messages/flush" }
      close: { $ref: "#/components/messages/close" }
      cancel: { $ref: "#/components/messages/cancel" }
      tick: { $ref: "#/components/messages/tick" }
      defaults: { $ref: "#/components/messages/defaults" }
  placements:
    address: stowage.placements
    messages:
      placement: { $ref: "#/components/messages/placement" }
      cancelled: { $ref: "#/components/messages/cancelled" }
      acknowledged: { $ref: "#/components/messages/acknowledged" }
      orderPacked: { $ref: "#/components/messages/orderPacked" }
  binsClosed:
    address: stowage.bins-closed
    messages:
      binClosed: { $ref: "#/components/messages/binClosed" }
  rejected:
    address: stowage.rejected
    messages:
      rejected: { $ref: "#/components/messages/rejected" }

operations:
  pack:
    action: receive
    channel: { $ref: "#/channels/items" }
    summary: Place each item, plan each order, and carry out each cancel and command.
  keepTimeAndDefaults:
    action: send
    channel: { $ref: "#/channels/items" }
    summary: Put the time, the environment and each upgrade in the log, so that a replay decides the same.
    messages:
      - $ref: "#/channels/items/messages/tick"
      - $ref: "#/channels/items/messages/defaults"
  place:
    action: send
    channel: { $ref: "#/channels/placements" }
    summary: Say which bin an item goes to, that it has been taken out, that an order is packed, or that a command has been carried out.
  closeBin:
    action: send
    channel: { $ref: "#/channels/binsClosed" }
    summary: Say that a bin is closed, and what is in it.
  reject:
    action: send
    channel: { $ref: "#/channels/rejected" }
    summary: Say why an item or an order was not placed, or a cancel or command not carried out.

components:
  messages:
    item:
      description: For a tenant whose algorithm is 3d, it must also fit schemas/item-3d.json.
      payload: { $ref: schemas/item.json }
      traits: [$ref: "#/components/messageTraits/keyed", $ref: "#/components/messageTraits/traced"]
    order:
      payload: { $ref: schemas/order.json }
      traits: [$ref: "#/components/messageTraits/keyed", $ref: "#/components/messageTraits/traced"]
    configure:
      payload: { $ref: schemas/configure.json }
      traits: [$ref: "#/components/messageTraits/keyed", $ref: "#/components/messageTraits/command"]
    flush:
      payload: { $ref: schemas/flush.json }
      traits: [$ref: "#/components/messageTraits/keyed", $ref: "#/components/messageTraits/command"]
    close:
      payload: { $ref: schemas/close.json }
      traits: [$ref: "#/components/messageTraits/keyed", $ref: "#/components/messageTraits/command"]
    cancel:
      payload: { $ref: schemas/cancel.json }
      traits: [$ref: "#/components/messageTraits/keyed", $ref: "#/components/messageTraits/traced"]
    tick:
      payload: { $ref: schemas/tick.json }
    defaults:
      payload: { $ref: schemas/defaults.json }
    placement:
      payload: { $ref: schemas/placement.json }
      traits: [$ref: "#/components/messageTraits/keyed", $ref: "#/components/messageTraits/traced"]
    cancelled:
      payload: { $ref: schemas/cancelled.json }
      traits: [$ref: "#/components/messageTraits/keyed", $ref: "#/components/messageTraits/traced"]
    acknowledged:
      payload: { $ref: schemas/acknowledged.json }
      traits: [$ref: "#/components/messageTraits/keyed", $ref: "#/components/messageTraits/traced"]
    orderPacked:
      payload: { $ref: schemas/order-packed.json }
      traits: [$ref: "#/components/messageTraits/keyed", $ref: "#/components/messageTraits/traced"]
    binClosed:
      payload: { $ref: schemas/bin-closed.json }
      traits: [$ref: "#/components/messageTraits/keyed"]
    rejected:
      payload: { $ref: schemas/rejected.json }
      traits: [$ref: "#/components/messageTraits/keyed", $ref: "#/components/messageTraits/traced"]

  messageTraits:
    keyed:
      bindings:
        kafka:
          key: { type: string, description: The tenant. }
    traced:
      headers:
        type: object
        properties:
          traceparent: &traceparent
            type: string
            description: A W3C trace context. A record's is carried to its answer.
    command:
      headers:
        type: object
        properties:
          traceparent: *traceparent
          stowage-acknowledge:
            type: string
            minLength: 1
            description: From level 3, any value asks for an acknowledged event. A command that is refused gets its rejection instead.
