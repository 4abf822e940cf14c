package commands;

import cluster.Cluster;
import java.sql.Connection;
import java.util.TreeMap;
import org.apache.phoenix.jdbc.PhoenixConnection;

/** What the driver tells the WAL about a mutation. */
public final class Annotations {
  /** The attributes of the first mutation of the UPSERT `sql`, which is not committed. */
  public static Object of(Cluster cluster, Args args) throws Exception {
    try (Connection connection = cluster.connect(args.properties())) {
      connection.setAutoCommit(false);
      connection.createStatement().execute(args.string("sql"));
      PhoenixConnection phoenix = connection.unwrap(PhoenixConnection.class);
      Object attributes = new TreeMap<>(phoenix.getMutationState().toMutations().next().getSecond().get(0).getAttributesMap());
      connection.rollback();
      return attributes;
    }
  }
}
