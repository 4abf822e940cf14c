package commands;

import cluster.Cluster;
import java.sql.Connection;
import java.util.Map;
import org.apache.phoenix.jdbc.PhoenixConnection;
import org.apache.phoenix.util.CSVCommonsLoader;

/** The CSV loader that psql.py runs. Keep away from its `main` and its parser of flags, which call System.exit. */
public final class Psql {
  /** Loads `file` into `table`, strictly. Empty `columns` are `-h in-line`; `flags` may have d, q, e and a. */
  public static Object load(Cluster cluster, Args args) throws Exception {
    Map<String, String> flags = args.strings("flags");
    try (Connection connection = cluster.connect(args.properties())) {
      new CSVCommonsLoader(
              connection.unwrap(PhoenixConnection.class),
              args.string("table"),
              args.list("columns"),
              true,
              flags.getOrDefault("d", ",").charAt(0),
              flags.getOrDefault("q", "\"").charAt(0),
              flags.containsKey("e") ? Character.valueOf(flags.get("e").charAt(0)) : null,
              flags.getOrDefault("a", CSVCommonsLoader.DEFAULT_ARRAY_ELEMENT_SEPARATOR))
          .upsert(args.string("file"));
    }
    return null;
  }
}
