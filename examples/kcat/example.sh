#!/usr/bin/env bash
# Sends three parcels to Stowage, and prints their placements.
set -euo pipefail

brokers=${KAFKA_BROKERS:-localhost:9092}
prefix=${TOPIC_PREFIX:-stowage}
order=$(date +%s)-$$ # an id that was placed before is rejected as a duplicate

# The key is the tenant. Any partitioner will do.
kcat -P -b "$brokers" -t "$prefix.items" -k example-kcat <<EOF
{"item_id":"$order-1","size":0.6}
{"item_id":"$order-2","size":0.35}
{"item_id":"$order-3","size":0.7}
EOF

exec 3< <(exec kcat -C -b "$brokers" -t "$prefix.placements" -o beginning -q -u)
trap 'kill -KILL $!' EXIT # given time to stop, it could complain that nobody reads its output
# The topic also has events of other types, such as "cancelled" and "acknowledged".
grep -m 3 "\"type\":\"placement\".*\"item_id\":\"$order-" <&3
