package peer;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.Base64;
import org.apache.kafka.streams.processor.api.RecordMetadata;

/** Writes Stowage's events, byte for byte, in one buffer that it keeps. */
final class Events {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("yyyy-MM-dd'T'HH:mm:ss.").withZone(ZoneOffset.UTC);
  private static final int MAX_EVENT_BYTES = 1 << 20;
  private static final int UNIT = 1_000_000;

  private static final byte[] PLACEMENT = ascii("{'type':'placement','tenant':'");
  private static final byte[] BIN_CLOSED = ascii("{'type':'bin_closed','tenant':'");
  private static final byte[] SEQ = ascii("','seq':");
  private static final byte[] ITEM_ID = ascii(",'item_id':'");
  private static final byte[] LINE = ascii("{'item_id':'");
  private static final byte[] SIZE = ascii("','size':");
  private static final byte[] BIN_ID = ascii(",'bin_id':");
  private static final byte[] NEW_BIN = ascii(",'new_bin':true,'load':");
  private static final byte[] OLD_BIN = ascii(",'new_bin':false,'load':");
  private static final byte[] RULE = ascii(",'capacity':1,'algorithm':'hm','rule':'");
  private static final byte[] AT = ascii("','time':'");
  private static final byte[] PARTITION = ascii("','source':{'partition':");
  private static final byte[] OFFSET = ascii(",'offset':");
  private static final byte[] REASON = ascii(",'reason':'");
  private static final byte[] LOAD = ascii("','load':");
  private static final byte[] ITEMS = ascii(",'capacity':1,'items':[");
  private static final byte[] OPENED_AT = ascii("],'opened_at':'");
  private static final byte[] CLOSED_AT = ascii("','closed_at':'");

  private final ByteBuffer buffer = ByteBuffer.allocate(MAX_EVENT_BYTES);
  private final byte[] digits = new byte[20];
  // Formatting is slow, so the text of recent seconds is kept.
  private final long[] seconds = new long[1024];
  private final byte[][] secondTexts = new byte[seconds.length][];

  byte[] placement(Tenant tenant, Item item, Tenant.Choice choice, long time, RecordMetadata from) {
    Bin bin = choice.bin();
    put(PLACEMENT).put(tenant.escapedName).put(SEQ).number(tenant.seq, 1);
    put(ITEM_ID).put(item.id()).put(SIZE).quantity(item.size()).put(BIN_ID).number(bin.id, 1);
    put(bin.items == 1 ? NEW_BIN : OLD_BIN).quantity(Bin.CAPACITY - bin.room);
    return put(RULE).put(choice.rule()).put(AT).time(time).source(from).put("}").take();
  }

  byte[] binClosed(Tenant tenant, Bin bin, String reason, long time, RecordMetadata from) {
    put(BIN_CLOSED).put(tenant.escapedName).put(SEQ).number(tenant.seq, 1);
    put(BIN_ID).number(bin.id, 1).put(REASON).put(reason);
    put(LOAD).quantity(Bin.CAPACITY - bin.room).put(ITEMS).put(bin.manifest);
    put(OPENED_AT).time(bin.openedAt).put(CLOSED_AT).time(time);
    return source(from).put("}").take();
  }

  /** The tenant and the item are null if the record cannot be read. */
  byte[] rejected(
      Tenant tenant, Item item, String reason, String message, RecordMetadata from, byte[] value) {
    put("{\"type\":\"rejected\"");
    if (item != null) {
      put(",\"tenant\":\"").put(tenant.escapedName).put("\"").put(ITEM_ID).put(item.id()).put("\"");
    }
    put(REASON).put(reason).put("\",\"message\":\"").put(message).source(from);
    return put(",\"original\":\"").put(Base64.getEncoder().encode(value)).put("\"}").take();
  }

  /** Returns a duplicate's rejection with the offset of the record that first used its id. */
  byte[] withFirst(byte[] rejected, long offset) {
    put(Arrays.copyOf(rejected, rejected.length - 1));
    return put(",\"first\":{\"offset\":").number(offset, 1).put("}}").take();
  }

  /** Returns a bin's manifest with one more item. */
  byte[] manifest(Bin bin, Item item) {
    put(bin.manifest).put(bin.manifest.length == 0 ? "" : ",");
    return put(LINE).put(item.id()).put(SIZE).quantity(item.size()).put("}").take();
  }

  private Events source(RecordMetadata from) {
    put(PARTITION).number(from.partition(), 1);
    return put(OFFSET).number(from.offset(), 1).put("}");
  }

  private Events time(long millis) {
    long second = millis / 1000;
    int slot = (int) (second % seconds.length);
    if (seconds[slot] != second || secondTexts[slot] == null) {
      seconds[slot] = second;
      secondTexts[slot] = ascii(TIME.format(Instant.ofEpochSecond(second)));
    }
    return put(secondTexts[slot]).number(millis % 1000, 3).put("Z");
  }

  private Events quantity(long millionths) {
    number(millionths / UNIT, 1);
    long fraction = millionths % UNIT;
    if (fraction == 0) {
      return this;
    }
    int places = 6;
    for (; fraction % 10 == 0; fraction /= 10) {
      places--;
    }
    return put(".").number(fraction, places);
  }

  private Events number(long value, int width) {
    int start = digits.length;
    for (long rest = value; rest > 0 || digits.length - start < width; rest /= 10) {
      digits[--start] = (byte) ('0' + rest % 10);
    }
    buffer.put(digits, start, digits.length - start);
    return this;
  }

  private Events put(byte[] text) {
    buffer.put(text);
    return this;
  }

  private Events put(String ascii) {
    for (int i = 0; i < ascii.length(); i++) {
      buffer.put((byte) ascii.charAt(i));
    }
    return this;
  }

  private byte[] take() {
    byte[] written = Arrays.copyOf(buffer.array(), buffer.position());
    buffer.clear();
    return written;
  }

  private static byte[] ascii(String text) {
    return text.replace('\'', '"').getBytes(StandardCharsets.US_ASCII);
  }
}
