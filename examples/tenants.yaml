# producer configure --file examples/tenants.yaml
tenants:
  acme:
    capacity: 500
    algorithm: best-fit
    max_age: 15m
    bin_types:
      - {name: whole, cost: 10}
      - {name: half, cost: 6, capacity: 250}
  globex: {} # the pipeline's defaults
