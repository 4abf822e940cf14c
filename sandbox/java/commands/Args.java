package commands;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.apache.hadoop.hbase.TableName;

/** The object that was given to `sandbox.call`. Lists and maps that it lacks are empty; any other lack is an error. */
public final class Args {
  private final Map<?, ?> fields;

  Args(Object fields) {
    this.fields = (Map<?, ?>) fields;
  }

  public boolean has(String name) {
    return fields.get(name) != null;
  }

  public Object get(String name) {
    if (!has(name)) throw new IllegalArgumentException("The argument " + name + " is missing.");
    return fields.get(name);
  }

  public String string(String name) {
    return (String) get(name);
  }

  public int integer(String name) {
    return Math.toIntExact(longValue(name));
  }

  public long longValue(String name) {
    return ((Number) get(name)).longValue();
  }

  public boolean flag(String name) {
    return has(name) && (Boolean) get(name);
  }

  /** Takes a Uint8Array, or text for its UTF-8. */
  public byte[] bytes(String name) {
    return toBytes(get(name));
  }

  public static byte[] toBytes(Object value) {
    return value instanceof String ? ((String) value).getBytes(UTF_8) : (byte[]) value;
  }

  /** The HBase table that the argument `table` names. */
  public TableName table() {
    return TableName.valueOf(string("table"));
  }

  @SuppressWarnings("unchecked")
  public <T> List<T> list(String name) {
    return has(name) ? (List<T>) get(name) : List.of();
  }

  public List<Args> objects(String name) {
    List<Args> objects = new ArrayList<>();
    for (Object element : list(name)) objects.add(new Args(element));
    return objects;
  }

  public Map<String, String> strings(String name) {
    Map<String, String> strings = new LinkedHashMap<>();
    if (has(name)) ((Map<?, ?>) get(name)).forEach((key, value) -> strings.put(key.toString(), value.toString()));
    return strings;
  }

  /** The argument `properties`, for `Cluster.connect`. */
  public Properties properties() {
    Properties properties = new Properties();
    properties.putAll(strings("properties"));
    return properties;
  }
}
