openapi: 3.1.0
info:
  title: Stowage
  version: 3.0.0
  description: |
    The consumer's HTTP routes. Any replica answers for any tenant: those tagged `log` from Kafka, and the other queries from Redis.
    Answers may gain fields, so ignore those that you do not know.
  license:
    name: Apache-2.0
    identifier: Apache-2.0
servers:
  - url: http://127.0.0.1:8080
security:
  - token: []
  - {} # on a loopback address, if the consumer accepts no token

paths:
  /api/v1/tenants:
    get:
      operationId: listTenants
      summary: A page of tenants, in the byte order of their names.
      parameters:
        - $ref: "#/components/parameters/prefix"
        - $ref: "#/components/parameters/search"
        - $ref: "#/components/parameters/after"
        - $ref: "#/components/parameters/limit"
      responses:
        "200":
          description: The page.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/TenantsPage" }
        "400": { $ref: "#/components/responses/BadQuery" }
        "401": { $ref: "#/components/responses/NoToken" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "503": { $ref: "#/components/responses/NoView" }

  /api/v1/tenants/{tenant}:
    get:
      operationId: getTenant
      summary: One tenant's settings and figures.
      parameters:
        - $ref: "#/components/parameters/tenant"
        - $ref: "#/components/parameters/name"
      responses:
        "200":
          description: The tenant.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Tenant" }
        "400": { $ref: "#/components/responses/BadQuery" }
        "401": { $ref: "#/components/responses/NoToken" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NoTenant" }
        "503": { $ref: "#/components/responses/NoView" }

  /api/v1/tenants/{tenant}/bins:
    get:
      operationId: listBins
      summary: The tenant, with a page of its open bins in the order of their ids.
      description: A page ends early once it holds 1 MiB.
      parameters:
        - $ref: "#/components/parameters/tenant"
        - $ref: "#/components/parameters/name"
        - { name: group, in: query, schema: { type: string }, description: "Only this group's bins; if empty, those with no group." }
        - { name: item, in: query, schema: { type: string }, description: "Only bins with an item whose id contains this, in any case." }
        - { name: search, in: query, schema: { type: string }, description: "Only bins with an item whose id matches this best: exactly, or else whole in any case, or else in part. Spaces around it do not count." }
        - $ref: "#/components/parameters/after"
        - $ref: "#/components/parameters/limit"
      responses:
        "200":
          description: The page.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/BinsPage" }
        "400": { $ref: "#/components/responses/BadQuery" }
        "401": { $ref: "#/components/responses/NoToken" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NoTenant" }
        "503": { $ref: "#/components/responses/NoView" }

  /api/v1/tenants/{tenant}/recent:
    get:
      operationId: getRecentEvents
      summary: A tenant's last 20 closed bins, rejections and orders, the newest first.
      description: It answers for any name. With an empty `name`, it gives the rejections of records that named no tenant.
      parameters:
        - $ref: "#/components/parameters/tenant"
        - $ref: "#/components/parameters/name"
      responses:
        "200":
          description: The events.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/RecentEvents" }
        "400": { $ref: "#/components/responses/BadQuery" }
        "401": { $ref: "#/components/responses/NoToken" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "503": { $ref: "#/components/responses/NoRedis" }

  /api/v1/rejections:
    get:
      operationId: listLastRejections
      summary: A page of the tenants that have had a rejection lately, in the byte order of their names.
      description: It includes tenants whose records were all rejected, which are not in the list of tenants.
      parameters:
        - $ref: "#/components/parameters/prefix"
        - $ref: "#/components/parameters/search"
        - $ref: "#/components/parameters/after"
        - $ref: "#/components/parameters/limit"
      responses:
        "200":
          description: The page.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/RejectionsPage" }
        "400": { $ref: "#/components/responses/BadQuery" }
        "401": { $ref: "#/components/responses/NoToken" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "503": { $ref: "#/components/responses/NoRedis" }

  /api/v1/caller:
    get:
      operationId: getCaller
      summary: What the request's token allows. It needs no scope.
      responses:
        "200":
          description: The caller.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Caller" }
        "400": { $ref: "#/components/responses/BadQuery" }
        "401": { $ref: "#/components/responses/NoToken" }
        "403": { $ref: "#/components/responses/Forbidden" }

  /api/v1/status:
    get:
      operationId: getStatus
      summary: The partitions that are stalled or halted, on any replica.
      description: It needs a token for all tenants.
      responses:
        "200":
          description: The partitions. If Redis is away, they are only this replica's.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Status" }
        "400": { $ref: "#/components/responses/BadQuery" }
        "401": { $ref: "#/components/responses/NoToken" }
        "403": { $ref: "#/components/responses/Forbidden" }

  /api/v1/tenants/{tenant}/items:
    post:
      operationId: placeItem
      tags: [log]
      summary: Places an item.
      description: It needs the scope `send`. A repeat within the duplicate window gets the first answer.
      parameters:
        - $ref: "#/components/parameters/tenant"
        - $ref: "#/components/parameters/name"
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: "#/components/schemas/Item" } } }
      responses:
        "200":
          description: The placement.
          content: { application/json: { schema: { $ref: "#/components/schemas/Placement" } } }
        "400": { $ref: "#/components/responses/BadBody" }
        "401": { $ref: "#/components/responses/NoToken" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NoWrites" }
        "408": { $ref: "#/components/responses/BodyTooSlow" }
        "409": { $ref: "#/components/responses/Conflict" }
        "413": { $ref: "#/components/responses/BodyTooLarge" }
        "422": { $ref: "#/components/responses/Rejected" }
        "429": { $ref: "#/components/responses/TooMany" }
        "503": { $ref: "#/components/responses/NoLog" }
        "504": { $ref: "#/components/responses/NoAnswer" }

  /api/v1/tenants/{tenant}/items/{id}:
    delete:
      operationId: cancelItem
      tags: [log]
      summary: Takes an item out of its open bin.
      description: It needs the scope `send`. A repeat acts again.
      parameters:
        - $ref: "#/components/parameters/tenant"
        - $ref: "#/components/parameters/name"
        - $ref: "#/components/parameters/id"
        - $ref: "#/components/parameters/idInQuery"
        - { name: bin_id, in: query, schema: { type: integer }, description: "The item's bin. It is needed only if DEDUPE_WINDOW is 0." }
      responses:
        "200":
          description: The cancellation.
          content: { application/json: { schema: { $ref: "#/components/schemas/Cancelled" } } }
        "400": { $ref: "#/components/responses/BadBody" }
        "401": { $ref: "#/components/responses/NoToken" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NoWrites" }
        "422": { $ref: "#/components/responses/Rejected" }
        "429": { $ref: "#/components/responses/TooMany" }
        "503": { $ref: "#/components/responses/NoLog" }
        "504": { $ref: "#/components/responses/NoAnswer" }

  /api/v1/tenants/{tenant}/orders:
    post:
      operationId: packOrder
      tags: [log]
      summary: Plans an order into bins of its own, which close at once.
      description: It needs the scope `send`. A repeat within the duplicate window gets the first answer.
      parameters:
        - $ref: "#/components/parameters/tenant"
        - $ref: "#/components/parameters/name"
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: "#/components/schemas/Order" } } }
      responses:
        "200":
          description: The plan.
          content: { application/json: { schema: { $ref: "#/components/schemas/Plan" } } }
        "400": { $ref: "#/components/responses/BadBody" }
        "401": { $ref: "#/components/responses/NoToken" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NoWrites" }
        "408": { $ref: "#/components/responses/BodyTooSlow" }
        "409": { $ref: "#/components/responses/Conflict" }
        "413": { $ref: "#/components/responses/BodyTooLarge" }
        "422": { $ref: "#/components/responses/Rejected" }
        "429": { $ref: "#/components/responses/TooMany" }
        "503": { $ref: "#/components/responses/NoLog" }
        "504": { $ref: "#/components/responses/NoAnswer" }

  /api/v1/tenants/{tenant}/orders/{id}:
    get:
      operationId: getOrder
      tags: [log]
      summary: An order's plan, while its id is in the duplicate window.
      description: It needs the scope `read`, and no Redis. It gives 422 for an order that was not packed, and is among its partition's latest 1,000 rejections.
      parameters:
        - $ref: "#/components/parameters/tenant"
        - $ref: "#/components/parameters/name"
        - $ref: "#/components/parameters/id"
        - $ref: "#/components/parameters/idInQuery"
      responses:
        "200":
          description: The plan.
          content: { application/json: { schema: { $ref: "#/components/schemas/Plan" } } }
        "400": { $ref: "#/components/responses/BadQuery" }
        "401": { $ref: "#/components/responses/NoToken" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NoOrder" }
        "422": { $ref: "#/components/responses/Rejected" }
        "429": { $ref: "#/components/responses/TooMany" }
        "503": { $ref: "#/components/responses/NoLog" }
        "504": { $ref: "#/components/responses/NoAnswer" }

  /api/v1/tenants/{tenant}/quote:
    post:
      operationId: quoteOrder
      summary: The plan that an order would get now.
      description: It needs the scope `send`, and writes nothing. Every change of settings that any replica has answered counts.
      parameters:
        - $ref: "#/components/parameters/tenant"
        - $ref: "#/components/parameters/name"
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: "#/components/schemas/Quote" } } }
      responses:
        "200":
          description: The plan.
          content: { application/json: { schema: { $ref: "#/components/schemas/Plan" } } }
        "400": { $ref: "#/components/responses/BadBody" }
        "401": { $ref: "#/components/responses/NoToken" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "408": { $ref: "#/components/responses/BodyTooSlow" }
        "413": { $ref: "#/components/responses/BodyTooLarge" }
        "422": { $ref: "#/components/responses/Rejected" }
        "429": { $ref: "#/components/responses/TooMany" }
        "503": { $ref: "#/components/responses/NoQuote" }

  /api/v1/quote:
    post:
      operationId: quoteFromDefaults
      summary: The plan that an order would get from the defaults and its own settings.
      description: It needs the scope `send`, and neither Kafka nor Redis.
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: "#/components/schemas/Quote" } } }
      responses:
        "200":
          description: The plan.
          content: { application/json: { schema: { $ref: "#/components/schemas/Plan" } } }
        "400": { $ref: "#/components/responses/BadBody" }
        "401": { $ref: "#/components/responses/NoToken" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "408": { $ref: "#/components/responses/BodyTooSlow" }
        "413": { $ref: "#/components/responses/BodyTooLarge" }
        "422": { $ref: "#/components/responses/Rejected" }
        "429": { $ref: "#/components/responses/TooMany" }
        "503": { $ref: "#/components/responses/NoQuote" }

  /api/v1/tenants/{tenant}/events:
    get:
      operationId: streamEvents
      tags: [log]
      summary: The tenant's events in the order of their seq, as server-sent events.
      description: It needs the scope `read`, and no Redis.
      parameters:
        - $ref: "#/components/parameters/tenant"
        - $ref: "#/components/parameters/name"
        - { name: after, in: query, schema: { type: integer, format: int64, minimum: 0 }, description: "The seq of the last event that you have, or 0 for all. Without it, the stream starts now, and first sends an id with no data." }
        - { name: Last-Event-ID, in: header, schema: { type: integer, format: int64, minimum: 0 }, description: "The last id that you had. It overrules `after`." }
      responses:
        "200":
          description: |
            A message's `data` is an event, and its `id` the event's seq. A rejection has no id. A comment comes after 15 seconds of silence.
            The message `gap`, with `first` and `last`, stands for seqs that a reset has skipped.
            The message `end`, with `status` and `error`, is the last. Its status is 401, 409, 410 or 503.
          content: { text/event-stream: { schema: { type: string } } }
        "400": { $ref: "#/components/responses/BadQuery" }
        "401": { $ref: "#/components/responses/NoToken" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "409":
          description: The tenant has not reached that seq.
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "410":
          description: Retention has deleted events after that seq.
          content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
        "429": { $ref: "#/components/responses/TooMany" }
        "503": { $ref: "#/components/responses/NoLog" }

  /api/v1/tenants/{tenant}/flush:
    post:
      operationId: flushBins
      tags: [log]
      summary: Closes the open bins of one group, or all the tenant's.
      description: It needs the scope `send`. A repeat acts again.
      parameters:
        - $ref: "#/components/parameters/tenant"
        - $ref: "#/components/parameters/name"
      requestBody:
        required: false
        content: { application/json: { schema: { $ref: "#/components/schemas/Flush" } } }
      responses:
        "200":
          description: The bins that it closed.
          content: { application/json: { schema: { $ref: "#/components/schemas/ClosedBins" } } }
        "400": { $ref: "#/components/responses/BadBody" }
        "401": { $ref: "#/components/responses/NoToken" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NoWrites" }
        "408": { $ref: "#/components/responses/BodyTooSlow" }
        "413": { $ref: "#/components/responses/BodyTooLarge" }
        "422": { $ref: "#/components/responses/Rejected" }
        "429": { $ref: "#/components/responses/TooMany" }
        "503": { $ref: "#/components/responses/NoLog" }
        "504": { $ref: "#/components/responses/NoAnswer" }

  /api/v1/tenants/{tenant}/bins/{id}/close:
    post:
      operationId: closeBin
      tags: [log]
      summary: Closes one open bin.
      description: It needs the scope `send`. A repeat is rejected.
      parameters:
        - $ref: "#/components/parameters/tenant"
        - $ref: "#/components/parameters/name"
        - { name: id, in: path, required: true, schema: { type: integer }, description: The bin's id. }
      responses:
        "200":
          description: The bin.
          content: { application/json: { schema: { $ref: "#/components/schemas/ClosedBins" } } }
        "400": { $ref: "#/components/responses/BadBody" }
        "401": { $ref: "#/components/responses/NoToken" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NoWrites" }
        "422": { $ref: "#/components/responses/Rejected" }
        "429": { $ref: "#/components/responses/TooMany" }
        "503": { $ref: "#/components/responses/NoLog" }
        "504": { $ref: "#/components/responses/NoAnswer" }

  /api/v1/tenants/{tenant}/settings:
    patch:
      operationId: changeSettings
      tags: [log]
      summary: Changes the given settings, and keeps the tenant's others.
      description: It needs the scope `configure`. Some changes close the open bins.
      parameters:
        - $ref: "#/components/parameters/tenant"
        - $ref: "#/components/parameters/name"
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: "#/components/schemas/Configure" } } }
      responses:
        "200":
          description: The settings in force.
          content: { application/json: { schema: { $ref: "#/components/schemas/Settings" } } }
        "400": { $ref: "#/components/responses/BadBody" }
        "401": { $ref: "#/components/responses/NoToken" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NoWrites" }
        "408": { $ref: "#/components/responses/BodyTooSlow" }
        "413": { $ref: "#/components/responses/BodyTooLarge" }
        "422": { $ref: "#/components/responses/Rejected" }
        "429": { $ref: "#/components/responses/TooMany" }
        "503": { $ref: "#/components/responses/NoLog" }
        "504": { $ref: "#/components/responses/NoAnswer" }

  /:
    get:
      operationId: getDashboard
      summary: The dashboard.
      responses:
        "200":
          description: The page.
          content: { text/html: {} }
        "401":
          description: The same page, which holds no data and asks for the token.
          content: { text/html: {} }
        "403":
          description: The consumer accepts no token, and HTTP_ADDR or the Host header is not loopback.
          content: { text/plain: {} }

  /station:
    get:
      operationId: getStation
      summary: The packer's screen.
      responses:
        "200":
          description: The page.
          content: { text/html: {} }
        "401":
          description: The same page, which holds no data and asks for the token.
          content: { text/html: {} }
        "403":
          description: The consumer accepts no token, and HTTP_ADDR or the Host header is not loopback.
          content: { text/plain: {} }

  /healthz:
    get:
      operationId: getHealth
      summary: Whether the process runs.
      security: []
      responses:
        "200":
          description: It does.
          content: { text/plain: {} }

  /readyz:
    get:
      operationId: getReadiness
      summary: Whether the replica has joined its group and recovered its partitions. Redis plays no part.
      security: []
      responses:
        "200":
          description: It has.
          content: { text/plain: {} }
        "503":
          description: It has not; the body says why.
          content: { text/plain: {} }

  /metrics:
    get:
      operationId: getMetrics
      summary: Prometheus metrics, with no tenant's name.
      security: []
      responses:
        "200":
          description: The metrics.
          content: { text/plain: {} }

components:
  securitySchemes:
    token:
      type: http
      scheme: bearer
      description: |
        A JWT with the claims `tenant` (a name, or `*` for all), `scope` (`read`, `send` or `configure`, with spaces between) and `exp`.
        Or the value of API_TOKEN, which reads every tenant. A `GET` needs `read`, and lists show only the token's tenant.
        On any route, a token for one tenant gets 429 beyond 32 queries at once, and a provider's token 503 until its keys have been fetched.

  parameters:
    id: { name: id, in: path, required: true, schema: { type: string }, description: "The item's or the order's id." }
    idInQuery: { name: id, in: query, schema: { type: string }, description: "Stands in for the path's id. No path can carry the ids `.`, `..` and `/`." }
    tenant: { name: tenant, in: path, required: true, schema: { type: string }, description: The tenant's name. }
    name:
      name: name
      in: query
      schema: { type: string }
      description: Stands in for the path's tenant. No path can carry the names `.`, `..` and `/`.
    prefix: { name: prefix, in: query, schema: { type: string }, description: Only names that start so. }
    search: { name: search, in: query, schema: { type: string }, description: "Only names that contain this, in any case. Spaces around it do not count." }
    after: { name: after, in: query, schema: { type: string }, description: The `next` of the page before. }
    limit: { name: limit, in: query, schema: { type: integer, minimum: 1, maximum: 1000, default: 100 }, description: The most on a page. }

  responses:
    BadBody:
      description: A parameter is wrong, or the body is not one JSON object of this route's type. Nothing was written.
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
    NoWrites:
      description: The consumer has no route that writes, because it accepts no signed token.
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
    NoOrder:
      description: The order is unknown, or Kafka no longer has its events.
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
    BodyTooSlow:
      description: The body did not arrive in time. Nothing was written.
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
    Conflict:
      description: The id was used before, with other content.
      content: { application/json: { schema: { $ref: "#/components/schemas/Rejected" } } }
    BodyTooLarge:
      description: The body is over 64 KiB, or 512 KiB for an order. Nothing was written.
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
    Rejected:
      description: The record was rejected. A `duplicate` here is one whose first answer Kafka no longer has.
      content: { application/json: { schema: { $ref: "#/components/schemas/Rejected" } } }
    TooMany:
      description: The tenant or the replica has too many requests under way, or orders waiting to be planned. Nothing was written.
      headers:
        Retry-After: { schema: { type: integer }, description: Seconds to wait. }
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
    NoLog:
      description: The replica has not reached Kafka yet or is denied by it, or the pipeline is below level 3. Nothing was written.
      headers:
        Retry-After: { schema: { type: integer }, description: Seconds to wait. }
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
    NoQuote:
      description: The quote was not planned within 30 seconds. Or a tenant's settings cannot be read from Redis and Kafka, or the pipeline is below level 3.
      headers:
        Retry-After: { schema: { type: integer }, description: Seconds to wait. }
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
    NoAnswer:
      description: No answer came within 10 seconds. A record may still be carried out, and the request may be repeated.
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
    BadQuery:
      description: A parameter is unknown, repeated or wrong.
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
    NoToken:
      description: The token is missing, wrong or expired.
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
    Forbidden:
      description: |
        The token lacks the scope, or is not for the tenant that the request names. Or a page on another origin sent the request.
        Or the consumer accepts no token, and HTTP_ADDR or the Host header is not loopback.
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
    NoTenant:
      description: The view has no such tenant.
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
    NoView:
      description: Redis is away, slow or has no view yet. Packing goes on.
      headers:
        Retry-After: { schema: { type: integer }, description: Seconds to wait. }
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
    NoRedis:
      description: Redis is away or slow. Packing goes on.
      headers:
        Retry-After: { schema: { type: integer }, description: Seconds to wait. }
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }

  schemas:
    Error:
      type: object
      required: [error]
      properties:
        error: { type: string, description: "The cause and the cure, for people." }

    Caller:
      type: object
      required: [subject, tenant, scopes]
      properties:
        subject: { type: string, description: "The token's `sub`, which may be empty." }
        tenant: { type: string, description: "A name, or `*` for all." }
        scopes: { type: array, items: { type: string }, description: "Of `read`, `send` and `configure`." }

    Item:
      type: object
      description: schemas/item-3d.json has the other forms that each field may take. Only the algorithm 3d reads the sides.
      required: [item_id, size]
      properties:
        item_id: { $ref: "#/components/schemas/Name" }
        size: { $ref: "#/components/schemas/Quantity" }
        volume: { $ref: "#/components/schemas/Quantity", description: "Needed under a max_volume." }
        group: { $ref: "#/components/schemas/Name", description: "Different groups never share a bin." }
        length: { $ref: "#/components/schemas/Quantity" }
        width: { $ref: "#/components/schemas/Quantity" }
        height: { $ref: "#/components/schemas/Quantity" }
        upright: { type: boolean, description: It is turned only about the vertical. }
        max_load: { $ref: "#/components/schemas/Quantity", description: "The most weight that may rest on it." }
        meta: { description: "Any JSON of up to 4 KiB, which comes back in the answer." }

    Goods:
      type: object
      description: schemas/order.json has the other forms that each field may take.
      required: [items]
      properties:
        items: { type: array, minItems: 1, items: { $ref: "#/components/schemas/Line" } }
        settings: { $ref: "#/components/schemas/SettingsChange", description: For this order only. }
        meta: { description: "Any JSON of up to 4 KiB, which comes back in the plan." }

    Order:
      allOf:
        - $ref: "#/components/schemas/Goods"
        - type: object
          required: [order_id]
          properties:
            order_id: { $ref: "#/components/schemas/Name" }

    Quote:
      allOf:
        - $ref: "#/components/schemas/Goods"
        - type: object
          properties:
            order_id: { $ref: "#/components/schemas/Name", description: It only comes back in the plan. }

    Line:
      type: object
      description: Some equal units. If the bins have sides, it needs its own.
      required: [item_id]
      properties:
        item_id: { $ref: "#/components/schemas/Name" }
        quantity: { type: integer, minimum: 1, maximum: 10000, description: "By default 1. With more, the units are mug#1, mug#2 and so on." }
        size: { $ref: "#/components/schemas/Quantity", description: "Of one unit. It may be left out of every line, if the lines have sides." }
        up: { type: array, items: { type: string, enum: [length, width, height] }, description: The sides that may be vertical. }
        priority: { type: integer, description: "When the bins run out, higher ones are loaded first." }
        stop: { type: integer, minimum: 1, description: "In a vehicle, the stop at which the units leave." }
        volume: { $ref: "#/components/schemas/Quantity", description: "Needed under a max_volume." }
        group: { $ref: "#/components/schemas/Name", description: "Different groups never share a bin." }
        length: { $ref: "#/components/schemas/Quantity" }
        width: { $ref: "#/components/schemas/Quantity" }
        height: { $ref: "#/components/schemas/Quantity" }
        upright: { type: boolean, description: It is turned only about the vertical. }
        max_load: { $ref: "#/components/schemas/Quantity", description: "The most weight that may rest on it." }
        meta: { description: "Any JSON of up to 4 KiB, which comes back in the answer." }

    Flush:
      type: object
      properties:
        group: { $ref: "#/components/schemas/Name" }

    Configure:
      type: object
      description: The body may also be the settings alone.
      required: [settings]
      properties:
        settings: { $ref: "#/components/schemas/SettingsChange" }

    SettingsChange:
      type: object
      description: Any of a tenant's settings, which schemas/configure.json describes. One that is null takes its default.
      additionalProperties: true

    ClosedBins:
      type: object
      required: [bins_closed, bins]
      properties:
        bins_closed: { type: integer, minimum: 0 }
        bins: { type: array, items: { $ref: "#/components/schemas/BinClosed" }, description: "The list ends once it holds 16 MiB. The tenant's events have the rest." }

    Plan:
      type: object
      description: An order_packed event with its bins. A quote has no seq, bin ids, times or source.
      required: [type, cost, bins]
      properties:
        type: { const: order_packed }
        tenant: { $ref: "#/components/schemas/Name" }
        seq: { $ref: "#/components/schemas/Seq" }
        order_id: { $ref: "#/components/schemas/Name" }
        bin_ids: { type: array, items: { $ref: "#/components/schemas/BinId" } }
        cost: { $ref: "#/components/schemas/Quantity", description: "Of all its bins." }
        left_behind:
          type: array
          description: Only if a bin type's count ran out.
          items:
            type: object
            required: [item_id, quantity]
            properties:
              item_id: { $ref: "#/components/schemas/Name" }
              quantity: { type: integer, minimum: 1 }
        time: { $ref: "#/components/schemas/Time" }
        source: { $ref: "#/components/schemas/Source" }
        meta: { description: The order's. }
        bins: { type: array, items: { $ref: "#/components/schemas/PlannedBin" } }

    PlannedBin:
      type: object
      description: A bin_closed event of an order, with the limits and the sides of the bin's own type.
      required: [type, reason, load, capacity, items]
      properties:
        type: { const: bin_closed }
        tenant: { $ref: "#/components/schemas/Name" }
        seq: { $ref: "#/components/schemas/Seq" }
        order_id: { $ref: "#/components/schemas/Name" }
        bin_id: { $ref: "#/components/schemas/BinId" }
        group: { $ref: "#/components/schemas/Name" }
        reason: { const: order }
        load: { $ref: "#/components/schemas/Quantity" }
        capacity: { $ref: "#/components/schemas/Quantity" }
        volume: { $ref: "#/components/schemas/Quantity" }
        max_volume: { $ref: "#/components/schemas/Quantity" }
        items: { type: array, items: { $ref: "#/components/schemas/Unit" }, description: In the order of loading. }
        opened_at: { $ref: "#/components/schemas/Time" }
        closed_at: { $ref: "#/components/schemas/Time" }
        bin_type: { $ref: "#/components/schemas/Name" }
        cost: { $ref: "#/components/schemas/Quantity", description: "The type's, plus its rate." }
        gross: { $ref: "#/components/schemas/Quantity", description: "The load plus the tare." }
        billed_weight: { $ref: "#/components/schemas/Quantity" }
        bin_sides: { $ref: "#/components/schemas/Sides" }
        centre_of_gravity:
          type: object
          required: [x, "y", z]
          properties:
            x: { $ref: "#/components/schemas/Quantity" }
            "y": { $ref: "#/components/schemas/Quantity" }
            z: { $ref: "#/components/schemas/Quantity" }
        tilt: { type: integer, description: "The push that the pile was proved to stand, as a percentage of its weight." }
        source: { $ref: "#/components/schemas/Source" }

    Unit:
      type: object
      required: [item_id, size]
      properties:
        item_id: { $ref: "#/components/schemas/Name" }
        size: { $ref: "#/components/schemas/Quantity" }
        volume: { $ref: "#/components/schemas/Quantity" }
        position: { $ref: "#/components/schemas/Position" }
        meta: { description: Its line's. }

    Freshness:
      type: object
      required: [as_of, age_seconds]
      properties:
        as_of: { type: string, format: date-time, description: When the partition's owner last stored or confirmed the view. }
        age_seconds: { type: number, minimum: 0, description: "How long ago that was. For a list, the least fresh partition counts." }

    Summary:
      type: object
      required: [tenant, settings, configured, seq, items_placed, bins_opened, bins_closed, open_bins, lower_bound]
      properties:
        tenant: { $ref: "#/components/schemas/Name" }
        settings: { $ref: "#/components/schemas/Settings", description: "Under the algorithm 3d, all of its settings are given as they apply, also those at their defaults." }
        configured: { type: boolean, description: "If false, its settings follow the defaults." }
        seq: { type: integer, minimum: 0, description: Of the last event that this view includes. }
        items_placed: { type: integer, minimum: 0, description: With those that were cancelled later. }
        items_cancelled: { type: integer, minimum: 1, description: It is left out while there are none. }
        bins_opened: { type: integer, minimum: 0, description: "All that it has used, open or closed. A bin that was emptied does not count." }
        bins_closed: { type: integer, minimum: 0 }
        open_bins: { type: integer, minimum: 0 }
        lower_bound: { type: integer, minimum: 0, description: No packing of the items that were not cancelled has fewer bins. }
        cost: { $ref: "#/components/schemas/Quantity", description: "Of all its closed bins. It is left out if the tenant has no bin_types and no cost." }
        bins_by_type:
          type: array
          description: How many bins have closed as each of its present bin_types, in their order.
          items:
            type: object
            required: [name, bins]
            properties:
              name: { $ref: "#/components/schemas/Name" }
              bins: { type: integer, minimum: 0 }

    TenantsPage:
      allOf:
        - $ref: "#/components/schemas/Freshness"
        - type: object
          required: [total, tenants]
          properties:
            total: { type: integer, minimum: 0, description: "All tenants in the view, whatever the prefix." }
            next: { type: string, description: Give it as `after` for the next page. The last page has none. }
            missing_partitions:
              type: array
              items: { type: integer }
              description: Partitions that have no view in Redis, and whose tenants are left out.
            tenants: { type: array, items: { $ref: "#/components/schemas/Summary" } }

    Tenant:
      allOf:
        - $ref: "#/components/schemas/Freshness"
        - $ref: "#/components/schemas/Summary"
        - type: object
          required: [open_items, open_bins_by_fill]
          properties:
            open_items: { type: integer, minimum: 0, description: Items in open bins. }
            open_bins_by_fill:
              type: array
              items: { type: integer, minimum: 0 }
              minItems: 10
              maxItems: 10
              description: How many open bins are under 10% full, from 10% to under 20%, and so on.

    BinsPage:
      allOf:
        - $ref: "#/components/schemas/Tenant"
        - type: object
          required: [total, bins]
          properties:
            total: { type: integer, minimum: 0, description: "The open bins that match, on all pages." }
            next: { type: string, description: Give it as `after` for the next page. The last page has none. }
            bins: { type: array, items: { $ref: "#/components/schemas/Bin" } }

    Bin:
      type: object
      required: [bin_id, load, room, fill, items]
      properties:
        bin_id: { $ref: "#/components/schemas/BinId" }
        group: { $ref: "#/components/schemas/Name" }
        load: { $ref: "#/components/schemas/Quantity", description: The sum of its items' sizes. }
        volume: { $ref: "#/components/schemas/Quantity", description: "The sum of their volumes, under a max_volume." }
        room: { $ref: "#/components/schemas/Quantity", description: "The largest size that it still holds. Under vector and 3d that is capacity minus load; otherwise a max_volume may make it less." }
        fill: { $ref: "#/components/schemas/Fill" }
        opened_at: { $ref: "#/components/schemas/Time" }
        items: { $ref: "#/components/schemas/Manifest" }

    Fill:
      type: number
      minimum: 0
      maximum: 1
      description: How full a bin is, by whichever of its limits it is nearest to.

    RecentEvents:
      type: object
      required: [closed_bins, rejections, orders]
      properties:
        closed_bins: { type: array, maxItems: 20, items: { $ref: "#/components/schemas/ClosedBin" } }
        rejections: { type: array, maxItems: 20, items: { $ref: "#/components/schemas/Rejection" } }
        orders: { type: array, maxItems: 20, items: { $ref: "#/components/schemas/RecentOrder" } }

    RecentOrder:
      type: object
      description: An order_packed event, with counts in place of its lists.
      required: [seq, order_id, bin_count, cost]
      properties:
        seq: { $ref: "#/components/schemas/Seq" }
        order_id: { $ref: "#/components/schemas/Name" }
        bin_count: { type: integer, minimum: 0 }
        cost: { $ref: "#/components/schemas/Quantity" }
        units_left_behind: { type: integer, minimum: 1 }
        time: { $ref: "#/components/schemas/Time" }

    ClosedBin:
      type: object
      description: A bin_closed event, with a count in place of its items.
      required: [seq, bin_id, reason, item_count, load, capacity, fill]
      properties:
        seq: { $ref: "#/components/schemas/Seq" }
        bin_id: { $ref: "#/components/schemas/BinId" }
        group: { $ref: "#/components/schemas/Name" }
        reason: { $ref: "#/components/schemas/ClosingReason" }
        item_count: { type: integer, minimum: 0 }
        load: { $ref: "#/components/schemas/Quantity" }
        capacity: { $ref: "#/components/schemas/Quantity" }
        volume: { $ref: "#/components/schemas/Quantity" }
        max_volume: { $ref: "#/components/schemas/Quantity" }
        fill: { $ref: "#/components/schemas/Fill" }
        bin_type: { $ref: "#/components/schemas/Name" }
        cost: { $ref: "#/components/schemas/Quantity", description: "That of the bin_type. It is left out if it is 0." }
        closed_at: { $ref: "#/components/schemas/Time" }

    Rejection:
      type: object
      description: A rejected event, without the original record.
      required: [reason, message, source, seen_at]
      properties:
        item_id: { $ref: "#/components/schemas/Name" }
        reason: { $ref: "#/components/schemas/RejectionReason" }
        message: { type: string, description: "The cause, for people, cut to 500 bytes." }
        source: { $ref: "#/components/schemas/Source" }
        seen_at: { $ref: "#/components/schemas/Time", description: "When a replica rejected the record, by its own clock." }

    RejectionsPage:
      type: object
      required: [tenants]
      properties:
        next: { type: string, description: Give it as `after` for the next page. The last page has none. }
        tenants:
          type: array
          items:
            type: object
            required: [tenant, last_rejection]
            properties:
              tenant: { $ref: "#/components/schemas/Name" }
              last_rejection: { $ref: "#/components/schemas/Rejection" }
        no_tenant: { $ref: "#/components/schemas/Rejection", description: The last rejection of a record that named no tenant. Every page has it. }

    Status:
      type: object
      required: [complete, partitions]
      properties:
        complete: { type: boolean, description: "If false, Redis is away, and the list has only this replica's partitions." }
        partitions:
          type: array
          description: In the order of their numbers. A partition that two replicas run may be listed twice.
          items:
            type: object
            required: [partition, state, seconds, waiting_records, cause, replica]
            properties:
              partition: { type: integer, minimum: 0 }
              state: { type: string, enum: [stalled, halted], description: A stalled partition resumes by itself once the cause is gone. A halted one needs an operator. }
              seconds: { type: number, minimum: 0, description: How long it has been so. }
              waiting_records: { type: integer, minimum: 0 }
              cause: { type: string, description: "What the records wait for, or why it halted." }
              cure: { type: string, description: "What to do, if that is known." }
              replica: { type: string, description: The name of the host that reports it. }

    # The rest is copied from schemas/ by `go test ./api -update`. Add other schemas above.
    Algorithm: {type: string, enum: [hm, rhm, best-fit, adaptive, vector, 3d]}
    BinClosed:
      description: Says that a bin takes no more items, and lists those in it. Volumes appear only under a max_volume. stowage pack leaves out the times and source.
      type: object
      required: [type, tenant, seq, bin_id, reason, load, capacity, items]
      properties:
        type: {const: bin_closed}
        tenant: {$ref: '#/components/schemas/Name'}
        seq: {$ref: '#/components/schemas/Seq'}
        order_id: {description: 'If the bin is an order''s. Its capacity, max_volume and bin_sides are then those of its own type.', allOf: [{$ref: '#/components/schemas/Name'}]}
        bin_id: {$ref: '#/components/schemas/BinId'}
        group: {$ref: '#/components/schemas/Name'}
        reason: {$ref: '#/components/schemas/ClosingReason'}
        load: {$ref: '#/components/schemas/Quantity'}
        capacity: {$ref: '#/components/schemas/Quantity'}
        volume: {$ref: '#/components/schemas/Quantity'}
        max_volume: {$ref: '#/components/schemas/Quantity'}
        items: {$ref: '#/components/schemas/Manifest'}
        opened_at: {$ref: '#/components/schemas/Time'}
        closed_at: {$ref: '#/components/schemas/Time'}
        bin_type: {description: The cheapest of the tenant's bin_types that holds the items. An emptied bin has none., allOf: [{$ref: '#/components/schemas/Name'}]}
        cost: {description: 'That of the bin_type, plus its rate.', allOf: [{$ref: '#/components/schemas/Quantity'}]}
        gross: {description: 'The load plus the tare, if the type has one.', allOf: [{$ref: '#/components/schemas/Quantity'}]}
        billed_weight: {description: 'Under rates or a dim_divisor: the larger of the gross and the dimensional weight.', allOf: [{$ref: '#/components/schemas/Quantity'}]}
        bin_sides: {description: 'If the items have positions: the bin''s inside.', allOf: [{$ref: '#/components/schemas/Sides'}]}
        type_capacity: {description: 'From level 3, for streamed items: that of the bin_type. capacity is the tenant''s, to which the bin was filled.', allOf: [{$ref: '#/components/schemas/Quantity'}]}
        type_max_volume: {description: 'Likewise, under a max_volume.', allOf: [{$ref: '#/components/schemas/Quantity'}]}
        type_sides: {description: 'Likewise, under 3d: the type''s inside along x, y and z, as it lies.', allOf: [{$ref: '#/components/schemas/Sides'}]}
        type_turned: {description: 'The type lies turned by a quarter, with its length along y.', type: boolean}
        centre_of_gravity:
          description: From level 3, of items that have positions. Units with no size weigh in proportion to their volumes.
          type: object
          required: [x, "y", z]
          properties:
            x: {$ref: '#/components/schemas/Quantity'}
            "y": {$ref: '#/components/schemas/Quantity'}
            z: {$ref: '#/components/schemas/Quantity'}
        tilt: {description: 'From level 3: the push along x or y that the pile was proved to stand, as a percentage of its weight. 0 is at rest only. There is none if the pile need not balance, began at level 2, or was closed by a reset.', type: integer, minimum: 0, maximum: 100}
        source: {description: 'From level 3: the client''s record that closed the bin. There is none if age, the defaults or a reset did.', allOf: [{$ref: '#/components/schemas/Source'}]}
      dependentRequired: {bin_type: [cost]}
    BinId: {description: 'Counts from 1 for each tenant, and is never used again.', type: integer, minimum: 1}
    BinKind: {description: 'A pallet''s pile stands free. Walls hold that of a carton, and of a vehicle, which is for orders only.', type: string, enum: [pallet, carton, vehicle]}
    Cancelled:
      description: Says that an item has been taken out of its bin. volume and max_volume appear only under a max_volume. stowage pack leaves out time and source.
      type: object
      required: [type, tenant, seq, item_id, size, bin_id, load, capacity]
      properties:
        type: {const: cancelled}
        tenant: {$ref: '#/components/schemas/Name'}
        seq: {$ref: '#/components/schemas/Seq'}
        item_id: {$ref: '#/components/schemas/Name'}
        size: {$ref: '#/components/schemas/Quantity'}
        volume: {$ref: '#/components/schemas/Quantity'}
        group: {$ref: '#/components/schemas/Name'}
        bin_id: {$ref: '#/components/schemas/BinId'}
        load: {description: 'The sum of the bin''s sizes, without this item.', allOf: [{$ref: '#/components/schemas/Quantity'}]}
        capacity: {$ref: '#/components/schemas/Quantity'}
        max_volume: {$ref: '#/components/schemas/Quantity'}
        time: {description: The timestamp of the cancel's record., allOf: [{$ref: '#/components/schemas/Time'}]}
        source: {$ref: '#/components/schemas/Source'}
        position: {$ref: '#/components/schemas/Position'}
    ClosingReason: {type: string, enum: [full, max_items, open_limit, max_age, flush, manual, reconfigured, reset, emptied, order]}
    Manifest:
      description: A bin's items, in the order in which they were placed.
      type: array
      maxItems: 3000
      items:
        type: object
        required: [item_id, size]
        properties:
          item_id: {$ref: '#/components/schemas/Name'}
          size: {$ref: '#/components/schemas/Quantity'}
          volume: {$ref: '#/components/schemas/Quantity'}
          position: {$ref: '#/components/schemas/Position'}
    Name: {description: 'Up to 128 bytes of UTF-8, with no control characters.', type: string, maxLength: 128, pattern: '^[^\x00-\x1f\x7f-\x9f]*$'}
    Placement:
      description: Says which bin an item goes to. volume and max_volume appear only under a max_volume. stowage pack leaves out time and source.
      type: object
      required: [type, tenant, seq, item_id, size, bin_id, new_bin, load, capacity, algorithm, rule]
      properties:
        type: {const: placement}
        tenant: {$ref: '#/components/schemas/Name'}
        seq: {$ref: '#/components/schemas/Seq'}
        order_id: {description: If the item is a unit of an order. Its capacity and bin_sides are then those of the bin's own type., allOf: [{$ref: '#/components/schemas/Name'}]}
        item_id: {$ref: '#/components/schemas/Name'}
        size: {$ref: '#/components/schemas/Quantity'}
        volume: {$ref: '#/components/schemas/Quantity'}
        group: {$ref: '#/components/schemas/Name'}
        bin_id: {$ref: '#/components/schemas/BinId'}
        new_bin: {description: Whether this item opens the bin., type: boolean}
        load: {description: 'The sum of the bin''s sizes, with this item.', allOf: [{$ref: '#/components/schemas/Quantity'}]}
        capacity: {$ref: '#/components/schemas/Quantity'}
        max_volume: {$ref: '#/components/schemas/Quantity'}
        algorithm: {description: plan for an order., anyOf: [{$ref: '#/components/schemas/Algorithm'}, {const: plan}]}
        rule: {description: The algorithm's step that chose the bin., type: string, enum: [new, mature, companion, class, fit, order]}
        time: {description: The timestamp of the item's record., allOf: [{$ref: '#/components/schemas/Time'}]}
        source: {$ref: '#/components/schemas/Source'}
        meta: {description: 'The item''s or its line''s, unchanged.'}
        position: {$ref: '#/components/schemas/Position'}
        bin_sides: {description: 'If the item has a position: the bin''s inside.', allOf: [{$ref: '#/components/schemas/Sides'}]}
    Position:
      description: 'Under the algorithm 3d, and in an order whose bins have sides: the item''s low corner, and its extent as placed.'
      allOf:
        - {$ref: '#/components/schemas/Sides'}
      type: object
      required: [x, "y", z]
      properties:
        x: {$ref: '#/components/schemas/Quantity'}
        "y": {$ref: '#/components/schemas/Quantity'}
        z: {$ref: '#/components/schemas/Quantity'}
    Quantity: {description: 'An exact decimal with up to six places. Read it as a decimal, not as a float, if you add them up.', type: number, minimum: 0, maximum: 1000000000000}
    Rejected:
      description: Answers an item or an order that was not placed, or a cancel or command that was not carried out. It has a tenant and an item_id or an order_id if they could be read.
      type: object
      required: [type, reason, message, original]
      properties:
        type: {const: rejected}
        tenant: {$ref: '#/components/schemas/Name'}
        order_id: {$ref: '#/components/schemas/Name'}
        item_id: {$ref: '#/components/schemas/Name'}
        reason: {$ref: '#/components/schemas/RejectionReason'}
        message: {description: 'The cause, for people. Its wording may change.', type: string, minLength: 1}
        source: {$ref: '#/components/schemas/Source'}
        original: {description: 'The record''s value, cut to 64 KiB.', type: string, contentEncoding: base64}
        first:
          description: 'Of a duplicate: the record that first used the id. It is left out if that is not known.'
          type: object
          required: [offset]
          properties:
            offset: {description: In the tenant's home partition of the items topic., type: integer, minimum: 0}
            differs: {description: The duplicate is known to have other content., type: boolean}
    RejectionReason: {type: string, enum: [malformed, invalid, too_large, duplicate, unknown_bin, limit, too_late, unknown_item, blocked, interrupted, unknown_tenant]}
    Rotation: {description: upright turns items about the vertical only., type: string, enum: [upright, any, none]}
    Seq: {description: 'Counts from 1 for each tenant, with no gap, across placements, cancellations, closings and packed orders together.', type: integer, minimum: 1}
    Settings:
      description: A tenant's settings. configure.json says what each means. One that is left out is at its default.
      type: object
      required: [capacity, algorithm, classes, max_open_bins, max_items, min_room, max_age, max_volume]
      properties:
        capacity: {$ref: '#/components/schemas/Quantity'}
        algorithm: {$ref: '#/components/schemas/Algorithm'}
        classes: {type: integer}
        max_open_bins: {description: 0 is no limit., type: integer}
        max_items: {type: integer}
        min_room: {$ref: '#/components/schemas/Quantity'}
        max_age: {description: 'A duration such as 15m, or off.', type: string}
        max_volume: {description: 0 is off., type: number}
        bin_types:
          type: array
          maxItems: 32
          items:
            type: object
            required: [name, cost]
            properties:
              name: {$ref: '#/components/schemas/Name'}
              cost: {$ref: '#/components/schemas/Quantity'}
              capacity: {$ref: '#/components/schemas/Quantity'}
              max_volume: {$ref: '#/components/schemas/Quantity'}
              length: {$ref: '#/components/schemas/Quantity'}
              width: {$ref: '#/components/schemas/Quantity'}
              height: {$ref: '#/components/schemas/Quantity'}
              count: {type: integer, minimum: 0}
              tare: {$ref: '#/components/schemas/Quantity'}
              outer_length: {$ref: '#/components/schemas/Quantity'}
              outer_width: {$ref: '#/components/schemas/Quantity'}
              outer_height: {$ref: '#/components/schemas/Quantity'}
        length: {$ref: '#/components/schemas/Quantity'}
        width: {$ref: '#/components/schemas/Quantity'}
        height: {$ref: '#/components/schemas/Quantity'}
        rotation: {$ref: '#/components/schemas/Rotation'}
        min_support: {type: integer, minimum: 0, maximum: 100}
        tolerance: {$ref: '#/components/schemas/Quantity'}
        balance: {type: boolean}
        bin_kind: {$ref: '#/components/schemas/BinKind'}
        tilt: {type: integer, minimum: 0, maximum: 100}
        padding: {$ref: '#/components/schemas/Quantity'}
        rates:
          type: array
          maxItems: 300
          items:
            type: object
            required: [up_to, cost]
            properties:
              up_to: {$ref: '#/components/schemas/Quantity'}
              cost: {$ref: '#/components/schemas/Quantity'}
        dim_divisor: {$ref: '#/components/schemas/Quantity'}
    Sides:
      description: An extent along x, y and z, where z points up.
      type: object
      required: [length, width, height]
      properties:
        length: {$ref: '#/components/schemas/Quantity'}
        width: {$ref: '#/components/schemas/Quantity'}
        height: {$ref: '#/components/schemas/Quantity'}
    Source:
      description: Where in the items topic the user's record lies.
      type: object
      required: [partition, offset]
      properties:
        partition: {type: integer, minimum: 0}
        offset: {type: integer, minimum: 0}
    Time: {description: 'In UTC, to the millisecond.', type: string, format: date-time}
