package commands;

import java.lang.reflect.Array;
import java.math.BigDecimal;
import java.sql.SQLException;
import java.sql.Timestamp;
import java.util.ArrayList;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Java's half of wire.ts. What JSON cannot hold travels as `{"$": kind, "v": value}`. */
final class Wire {
  private Wire() {}

  static Object decode(Object json) {
    if (json instanceof List) {
      List<Object> list = new ArrayList<>();
      for (Object element : (List<?>) json) list.add(decode(element));
      return list;
    }
    // A JavaScript number is never a Long, which stands for bigint.
    if (json instanceof Number && !(json instanceof Integer)) return ((Number) json).doubleValue();
    if (!(json instanceof Map)) return json;
    Map<?, ?> object = (Map<?, ?>) json;
    if (object.containsKey("$")) return decodeTagged((String) object.get("$"), (String) object.get("v"));
    Map<Object, Object> map = new LinkedHashMap<>();
    object.forEach((key, value) -> map.put(key, decode(value)));
    return map;
  }

  private static Object decodeTagged(String kind, String text) {
    switch (kind) {
      case "bigint":
        return Long.valueOf(text);
      case "number":
        return Double.valueOf(text);
      case "bytes":
        return Base64.getDecoder().decode(text);
      case "date":
        return new java.sql.Date(Long.parseLong(text));
      case "timestamp":
        String[] parts = text.split(" ");
        Timestamp timestamp = new Timestamp(Long.parseLong(parts[0]));
        timestamp.setNanos(Integer.parseInt(parts[1]));
        return timestamp;
      default:
        throw new IllegalArgumentException("Unknown kind of value: " + kind);
    }
  }

  static Object encode(Object value) throws SQLException {
    if (value == null || value instanceof String || value instanceof Boolean) return value;
    if (value instanceof Long) return tagged("bigint", value);
    if (value instanceof BigDecimal) return ((BigDecimal) value).toPlainString();
    if (value instanceof Double || value instanceof Float) return tagged("number", ((Number) value).doubleValue());
    if (value instanceof Number) return value;
    if (value instanceof byte[]) return tagged("bytes", Base64.getEncoder().encodeToString((byte[]) value));
    if (value instanceof Timestamp) {
      return tagged("timestamp", ((Timestamp) value).getTime() + " " + ((Timestamp) value).getNanos());
    }
    if (value instanceof java.util.Date) return tagged("date", ((java.util.Date) value).getTime());
    if (value instanceof Map) {
      Map<String, Object> object = new LinkedHashMap<>();
      for (Map.Entry<?, ?> entry : ((Map<?, ?>) value).entrySet()) {
        object.put(entry.getKey().toString(), encode(entry.getValue()));
      }
      return object;
    }
    List<Object> list = new ArrayList<>();
    if (value instanceof Iterable) {
      for (Object element : (Iterable<?>) value) list.add(encode(element));
    } else if (value.getClass().isArray()) {
      for (int i = 0; i < Array.getLength(value); i++) list.add(encode(Array.get(value, i)));
    } else {
      throw new IllegalArgumentException("A command cannot return a " + value.getClass().getName());
    }
    return list;
  }

  private static Object tagged(String kind, Object value) {
    return Map.of("$", kind, "v", value.toString());
  }
}
