// Prints samples.tsv: a name and some bytes in base64 on each line, as Kafka Connect's own converters write them.
// Run it with the jars of connect-json, connect-api, kafka-clients, Jackson and SLF4J:
//
//   java -cp 'JARS/*' Samples.java > samples.tsv
//
// The structs of Debezium and the header of AWS Glue are built here, after Envelope, VariableScaleDecimal
// and SerializationDataEncoder in their sources.
import java.io.ByteArrayOutputStream;
import java.math.BigDecimal;
import java.util.*;
import java.util.zip.DeflaterOutputStream;
import org.apache.kafka.connect.data.*;
import org.apache.kafka.connect.json.JsonConverter;
import org.apache.kafka.connect.storage.StringConverter;

public class Samples {
    public static void main(String[] args) throws Exception {
        json("key name", Schema.STRING_SCHEMA, "acme");
        json("key number", Schema.INT32_SCHEMA, 1001);
        json("key null", Schema.OPTIONAL_STRING_SCHEMA, null);
        for (var key : List.of(Map.entry("key row", struct("id", 1001)), Map.entry("key tenant", struct("tenant", "acme")),
                Map.entry("key tenant and id", struct("tenant", "acme", "id", 1001)))) {
            json(key.getKey(), key.getValue());
            print(key.getKey() + ", as text", new StringConverter().fromConnectData("items", key.getValue().schema(), key.getValue()));
        }

        Struct item = struct("item_id", number("1001"), "size", number("12.50"), "volume", variable("0.040"), "length", number("1.2E+2"),
            "width", number("80.0000000000000000000000"), "height", variable("128"), "max_load", number("0.00"), "price", number("-1E+400"));
        json("item", item);
        print("item, numeric", convert(item.schema(), item, Map.of("decimal.format", "NUMERIC")));
        json("digits", struct("item_id", "p", "size", number("-26588.24")));
        json("variable", struct("item_id", "p", "size", variable("12.5")));
        json("plain", struct("item_id", "p", "size", number("12.50")));
        json("close", struct("type", "close", "bin_id", number("17")));
        json("configure", struct("type", "configure", "settings", struct("capacity", number("30.5"), "max_items", number("20"),
            "bin_types", List.of(struct("name", "half", "cost", number("6.25"))))));
        json("order", struct("type", "order", "order_id", number("7"), "items", List.of(
            struct("item_id", "mug", "quantity", number("3"), "size", number("0.4"), "priority", number("-2")),
            struct("item_id", "jug", "quantity", number("1"), "size", number("1.5"), "priority", number("0")))));

        Struct row = struct("tenant", "acme", "item_id", "p", "size", number("12.50"));
        for (String op : List.of("c", "r", "u", "d", "t")) json("change " + op, change(op, row));
        json("change of doubles", change("c", struct("tenant", "acme", "item_id", "p", "size", 12.5)));

        byte[] value = "{\"item_id\":\"p\",\"size\":12.5}".getBytes();
        print("glue", glue(value, false));
        print("glue, zlib", glue(value, true));
        print("key glue", glue("\"acme\"".getBytes(), false));
        print("key glue, zlib", glue("\"acme\"".getBytes(), true));
    }

    static BigDecimal number(String text) { return new BigDecimal(text); }

    static Struct variable(String text) {
        Schema schema = SchemaBuilder.struct().name("io.debezium.data.VariableScaleDecimal").version(1)
            .field("scale", Schema.INT32_SCHEMA).field("value", Schema.BYTES_SCHEMA).build();
        return new Struct(schema).put("scale", number(text).scale()).put("value", number(text).unscaledValue().toByteArray());
    }

    static Schema schemaOf(Object value) {
        if (value instanceof BigDecimal decimal) return Decimal.schema(decimal.scale());
        if (value instanceof Struct struct) return struct.schema();
        if (value instanceof List<?> list) return SchemaBuilder.array(schemaOf(list.get(0))).build();
        return Values.inferSchema(value);
    }

    static Struct struct(Object... members) {
        SchemaBuilder schema = SchemaBuilder.struct().optional();
        for (int i = 0; i < members.length; i += 2) schema.field((String) members[i], schemaOf(members[i + 1]));
        Struct struct = new Struct(schema.build());
        for (int i = 0; i < members.length; i += 2) struct.put((String) members[i], members[i + 1]);
        return struct;
    }

    static Struct change(String op, Struct row) {
        Struct source = struct("connector", "postgresql", "table", "parcels");
        Schema schema = SchemaBuilder.struct().name("shop.public.parcels.Envelope").field("before", row.schema()).field("after", row.schema())
            .field("source", source.schema()).field("op", Schema.STRING_SCHEMA).field("ts_ms", Schema.OPTIONAL_INT64_SCHEMA).build();
        return new Struct(schema).put("before", "ud".contains(op) ? row : null).put("after", "cru".contains(op) ? row : null)
            .put("source", source).put("op", op).put("ts_ms", 1700000000000L);
    }

    static byte[] glue(byte[] data, boolean compressed) throws Exception {
        var bytes = new ByteArrayOutputStream();
        bytes.write(new byte[] {3, (byte) (compressed ? 5 : 0)});
        bytes.write(HexFormat.of().parseHex("b7b4a7f09c964e4aa687fb5de9ef0c63"));
        try (var out = compressed ? new DeflaterOutputStream(bytes) : bytes) { out.write(data); }
        return bytes.toByteArray();
    }

    static void json(String name, Struct value) { json(name, value.schema(), value); }

    static void json(String name, Schema schema, Object value) {
        print(name, convert(schema, value, Map.of()));
        print(name + ", no schema", convert(schema, value, Map.of("schemas.enable", false)));
    }

    static byte[] convert(Schema schema, Object value, Map<String, ?> settings) {
        JsonConverter converter = new JsonConverter();
        converter.configure(settings, false);
        return converter.fromConnectData("items", schema, value);
    }

    static void print(String name, byte[] data) { System.out.println(name + "\t" + Base64.getEncoder().encodeToString(data)); }
}
