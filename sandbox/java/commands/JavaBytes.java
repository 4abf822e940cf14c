package commands;

import cluster.Cluster;
import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.hbase.util.Bytes;

/** HBase's own encoding of Java's values. */
public final class JavaBytes {
  /** Each of `values` has a Spark type's name, and the value as text. Instants are milliseconds. */
  public static Object encode(Cluster cluster, Args args) {
    List<Object> encoded = new ArrayList<>();
    for (Args value : args.objects("values")) encoded.add(toBytes(value.string("type"), value.string("text")));
    return encoded;
  }

  private static byte[] toBytes(String type, String text) {
    switch (type) {
      case "boolean": return Bytes.toBytes(Boolean.parseBoolean(text));
      case "tinyint": return new byte[] {Byte.parseByte(text)};
      case "smallint": return Bytes.toBytes(Short.parseShort(text));
      case "int": return Bytes.toBytes(Integer.parseInt(text));
      case "bigint": case "date": case "timestamp": return Bytes.toBytes(Long.parseLong(text));
      case "float": return Bytes.toBytes(Float.parseFloat(text));
      case "double": return Bytes.toBytes(Double.parseDouble(text));
      case "string": return Bytes.toBytes(text);
      case "binary": return Bytes.fromHex(text);
      default: throw new IllegalArgumentException(type);
    }
  }
}
