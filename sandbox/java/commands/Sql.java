package commands;

import cluster.Cluster;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.ParameterMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Time;
import java.sql.Timestamp;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import java.util.Map;
import org.apache.phoenix.schema.types.PhoenixArray;

/** SQL through Phoenix's own driver. */
public final class Sql {
  private static final int ROWS_PER_COMMIT = 1000;

  /** Runs `sql` once for each list of parameters in `rows`, and commits. */
  public static Object execute(Cluster cluster, Args args) throws SQLException {
    List<List<Object>> rows = args.list("rows");
    try (Connection connection = cluster.connect(args.properties());
        PreparedStatement statement = connection.prepareStatement(args.string("sql"))) {
      List<String> types = args.list("types");
      if (types.isEmpty() && !rows.isEmpty() && !rows.get(0).isEmpty()) types = parameterTypes(statement);
      int count = 0;
      int pending = 0;
      for (List<Object> row : rows) {
        for (int i = 0; i < row.size(); i++) statement.setObject(i + 1, convert(connection, row.get(i), types.get(i)));
        if (statement.execute()) return read(statement.getResultSet());
        count += statement.getUpdateCount();
        if (++pending % ROWS_PER_COMMIT == 0) connection.commit();
      }
      connection.commit();
      return Map.of("columns", List.of(), "rows", List.of(), "count", count);
    }
  }

  private static List<String> parameterTypes(PreparedStatement statement) throws SQLException {
    ParameterMetaData metadata = statement.getParameterMetaData();
    List<String> types = new ArrayList<>();
    for (int i = 1; i <= metadata.getParameterCount(); i++) types.add(metadata.getParameterTypeName(i));
    return types;
  }

  /** The Java object that the driver takes for a Phoenix type. */
  private static Object convert(Connection connection, Object value, String type) throws SQLException {
    if (value == null || type == null) return value;
    if (type.endsWith(" ARRAY")) {
      String elementType = type.substring(0, type.length() - " ARRAY".length());
      List<Object> elements = new ArrayList<>();
      for (Object element : (List<?>) value) elements.add(convert(connection, element, elementType));
      return connection.createArrayOf(elementType, elements.toArray());
    }
    switch (type.replace("UNSIGNED_", "")) {
      case "TINYINT":
        return decimal(value).byteValueExact();
      case "SMALLINT":
        return decimal(value).shortValueExact();
      case "INT":
      case "INTEGER":
        return decimal(value).intValueExact();
      case "LONG":
      case "BIGINT":
        return decimal(value).longValueExact();
      case "FLOAT":
        return ((Number) value).floatValue();
      case "DOUBLE":
        return ((Number) value).doubleValue();
      case "DECIMAL":
        return decimal(value);
      case "DATE":
        return new java.sql.Date(((Date) value).getTime());
      case "TIME":
        return new Time(((Date) value).getTime());
      case "TIMESTAMP":
        return value instanceof Timestamp ? value : new Timestamp(((Date) value).getTime());
      default:
        return value;
    }
  }

  private static BigDecimal decimal(Object value) {
    return new BigDecimal(value.toString());
  }

  private static Object read(ResultSet results) throws SQLException {
    ResultSetMetaData metadata = results.getMetaData();
    List<Object> columns = new ArrayList<>();
    for (int i = 1; i <= metadata.getColumnCount(); i++) {
      columns.add(Map.of("name", metadata.getColumnLabel(i), "type", metadata.getColumnTypeName(i)));
    }
    List<Object> rows = new ArrayList<>();
    while (results.next()) {
      List<Object> row = new ArrayList<>();
      for (int i = 1; i <= columns.size(); i++) row.add(plain(results.getObject(i), metadata.getScale(i)));
      rows.add(row);
    }
    return Map.of("columns", columns, "rows", rows, "count", rows.size());
  }

  /** Unpacks arrays, and pads decimals to the declared scale. */
  private static Object plain(Object value, int scale) throws SQLException {
    if (value instanceof BigDecimal && scale > 0 && ((BigDecimal) value).scale() < scale) {
      return ((BigDecimal) value).setScale(scale);
    }
    if (!(value instanceof PhoenixArray)) return value;
    Object array = ((PhoenixArray) value).getArray();
    List<Object> elements = new ArrayList<>();
    for (int i = 0; i < java.lang.reflect.Array.getLength(array); i++) {
      elements.add(plain(java.lang.reflect.Array.get(array, i), scale));
    }
    return elements;
  }
}
