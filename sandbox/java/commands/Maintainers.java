package commands;

import cluster.Cluster;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.sql.Connection;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.hadoop.hbase.io.ImmutableBytesWritable;
import org.apache.hadoop.hbase.util.Bytes;
import org.apache.hadoop.io.WritableUtils;
import org.apache.phoenix.coprocessor.generated.ServerCachingProtos;
import org.apache.phoenix.index.IndexMaintainer;
import org.apache.phoenix.jdbc.PhoenixConnection;
import org.apache.phoenix.schema.PTable;
import org.apache.phoenix.schema.RowKeySchema;
import org.apache.phoenix.util.PhoenixRuntime;

/** The `IdxProtoMD` attribute, as the driver builds it and as the server parses it. */
public final class Maintainers {
  /** The driver's bytes for all indexes of the Phoenix table `table`. */
  public static Object serialize(Cluster cluster, Args args) throws Exception {
    try (Connection connection = cluster.connect(args.properties())) {
      PTable table = PhoenixRuntime.getTableNoCache(connection, args.string("table"));
      ImmutableBytesWritable bytes = new ImmutableBytesWritable();
      IndexMaintainer.serialize(table, bytes, table.getIndexes(), connection.unwrap(PhoenixConnection.class));
      return bytes.copyBytes();
    }
  }

  /** The count and key schema as they are, and each index's fields as text. Sets are sorted: their order is by hash. */
  public static Object parse(Cluster cluster, Args args) throws IOException {
    byte[] bytes = args.bytes("bytes");
    DataInputStream input = new DataInputStream(new ByteArrayInputStream(bytes));
    int count = Math.abs(WritableUtils.readVInt(input));
    new RowKeySchema().readFields(input);
    String header = Bytes.toHex(Arrays.copyOf(bytes, bytes.length - input.available()));
    Map<String, Object> indexes = new TreeMap<>();
    for (int i = 0; i < count; i++) {
      ServerCachingProtos.IndexMaintainer message = ServerCachingProtos.IndexMaintainer.parseFrom(Bytes.readByteArray(input));
      indexes.put(message.getLogicalIndexName(), fields(message));
    }
    return Map.of("header", header, "indexes", indexes);
  }

  private static Map<String, Object> fields(ServerCachingProtos.IndexMaintainer message) {
    Map<String, Object> fields = new TreeMap<>();
    message.getAllFields().forEach((field, value) -> {
      if (field.isRepeated()) fields.put(field.getName(), ((List<?>) value).stream().map(Object::toString).sorted().toArray());
      else fields.put(field.getName(), value.toString());
    });
    fields.put("viewIndexId", Bytes.toHex(message.getViewIndexId().toByteArray()));
    fields.put("indexTableName", message.getIndexTableName().toStringUtf8());
    fields.put("dataTableEmptyKeyValueColFamily", message.getDataTableEmptyKeyValueColFamily().toStringUtf8());
    fields.put("indexedExpressions", Bytes.toHex(message.getIndexedExpressions().toByteArray()));
    fields.put("rowKeyMetadata", Bytes.toHex(message.getRowKeyMetadata().toByteArray()));
    List<String> covered = new ArrayList<>();
    for (int i = 0; i < message.getIndexTableColRefForCoveredColumnsCount(); i++) {
      covered.add(message.getDataTableColRefForCoveredColumns(i) + "-> " + message.getIndexTableColRefForCoveredColumns(i));
    }
    fields.put("indexTableColRefForCoveredColumns", covered.stream().sorted().toArray());
    return fields;
  }
}
