package peer;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;

/**
 * Packs one partition. It decides on the heap and writes each change through to the stores, so an
 * item costs one lookup, for its id, and no bin is ever read back but at the start.
 */
final class Packing implements Processor<byte[], byte[], byte[], byte[]> {
  static final String SEEN = "seen";
  static final String BINS = "bins";
  static final String TENANTS = "tenants";
  static final String PLACEMENTS = "placements";
  static final String BINS_CLOSED = "bins-closed";
  static final String REJECTED = "rejected";

  private static final int MAX_ITEMS = 3000;

  private final Map<String, Tenant> index = new HashMap<>();
  private final Events events = new Events();
  private ProcessorContext<byte[], byte[]> context;
  private KeyValueStore<byte[], byte[]> seen; // tenant, 0, item id: its bin and offset
  private KeyValueStore<byte[], byte[]> bins; // tenant, bin id: the bin
  private KeyValueStore<byte[], byte[]> tenants; // tenant: its counters, when no bin has them

  @Override
  public void init(ProcessorContext<byte[], byte[]> context) {
    this.context = context;
    seen = context.getStateStore(SEEN);
    bins = context.getStateStore(BINS);
    tenants = context.getStateStore(TENANTS);
    index.clear();
    try (KeyValueIterator<byte[], byte[]> all = tenants.all()) {
      all.forEachRemaining(
          entry ->
              tenant(new String(entry.key, StandardCharsets.UTF_8))
                  .catchUp(ByteBuffer.wrap(entry.value)));
    }
    try (KeyValueIterator<byte[], byte[]> all = bins.all()) {
      all.forEachRemaining(
          entry -> {
            int length = entry.key.length - Long.BYTES;
            Tenant tenant = tenant(new String(entry.key, 0, length, StandardCharsets.UTF_8));
            long id = ByteBuffer.wrap(entry.key).getLong(length);
            tenant.keep(Bin.decode(tenant, id, entry.value));
          });
    }
  }

  @Override
  public void process(Record<byte[], byte[]> input) {
    Item item = Item.parse(input.value());
    if (item == null) {
      reject(input, null, null, "invalid", "an item needs a tenant, an item_id and a size");
      return;
    }
    Tenant tenant = tenant(item.tenant());
    byte[] id =
        ByteBuffer.allocate(tenant.key.length + 1 + item.id().length)
            .put(tenant.key)
            .put((byte) 0)
            .put(item.id())
            .array();
    byte[] earlier = seen.get(id);
    if (earlier != null) {
      ByteBuffer first = ByteBuffer.wrap(earlier);
      String message = "this item is already in bin " + first.getLong();
      byte[] event = events.rejected(tenant, item, "duplicate", message, source(), input.value());
      send(input, REJECTED, events.withFirst(event, first.getLong()));
    } else if (item.size() > Bin.CAPACITY) {
      reject(input, tenant, item, "too_large", "the size is over the capacity");
    } else {
      long bin = place(input, tenant, item);
      ByteBuffer first = ByteBuffer.allocate(2 * Long.BYTES);
      seen.put(id, first.putLong(bin).putLong(source().offset()).array());
    }
  }

  /** Returns the id of the item's bin. */
  private long place(Record<byte[], byte[]> input, Tenant tenant, Item item) {
    Tenant.Choice choice = tenant.place(item.size(), input.timestamp());
    if (choice.matured() != null) {
      bins.put(key(tenant, choice.matured()), choice.matured().encode(tenant));
    }
    if (choice.evicted() != null) {
      close(input, tenant, choice.evicted(), "open_limit");
    }
    Bin bin = choice.bin();
    bin.items++;
    bin.manifest = events.manifest(bin, item);
    tenant.seq++;
    send(input, PLACEMENTS, events.placement(tenant, item, choice, input.timestamp(), source()));
    if (bin.room == 0 || bin.items == MAX_ITEMS) {
      close(input, tenant, bin, bin.room == 0 ? "full" : "max_items");
      tenants.put(tenant.key, tenant.putCounters(ByteBuffer.allocate(2 * Long.BYTES)).array());
    } else {
      tenant.keep(bin);
      bins.put(key(tenant, bin), bin.encode(tenant));
    }
    return bin.id;
  }

  private void close(Record<byte[], byte[]> input, Tenant tenant, Bin bin, String reason) {
    bins.put(key(tenant, bin), null); // unlike delete, it does not read the old value
    tenant.seq++;
    send(input, BINS_CLOSED, events.binClosed(tenant, bin, reason, input.timestamp(), source()));
  }

  private void reject(
      Record<byte[], byte[]> input, Tenant tenant, Item item, String reason, String message) {
    send(input, REJECTED, events.rejected(tenant, item, reason, message, source(), input.value()));
  }

  private void send(Record<byte[], byte[]> input, String sink, byte[] event) {
    context.forward(input.withValue(event), sink);
  }

  private RecordMetadata source() {
    return context.recordMetadata().orElseThrow();
  }

  private Tenant tenant(String name) {
    return index.computeIfAbsent(name, Tenant::new);
  }

  private static byte[] key(Tenant tenant, Bin bin) {
    ByteBuffer key = ByteBuffer.allocate(tenant.key.length + Long.BYTES);
    return key.put(tenant.key).putLong(bin.id).array();
  }
}
