package peers;

import cluster.Lifetime;
import java.io.File;
import java.sql.Connection;
import java.sql.Date;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.StringJoiner;

/**
 * The benchmark's peer: Phoenix's own driver in a JVM of its own. Its arguments are the zkUrl, the job, a count of rows,
 * and a table for each round. It reports each round as `seconds:checksum`.
 */
public final class JdbcPeer {
  private static final String[] COUNTRIES = {"US", "DE", "BR", "IN", "JP", "FR", "NG", "GB"};
  private static final String[] DEVICES = {"phone", "desktop", "tablet", "tv"};
  private static final int ROWS_PER_COMMIT = 2000;

  public static void main(String[] args) throws Exception {
    Lifetime.endWithParent(new File(args[0]));
    StringJoiner rounds = new StringJoiner(" ");
    try (Connection connection = DriverManager.getConnection("jdbc:phoenix:" + args[1])) {
      for (int i = 4; i < args.length; i++) {
        long start = System.nanoTime();
        long checksum = run(connection, args[2], args[i], Integer.parseInt(args[3]));
        rounds.add((System.nanoTime() - start) / 1e9 + ":" + checksum);
      }
    }
    Lifetime.ready(rounds.toString());
    Thread.sleep(Long.MAX_VALUE);
  }

  private static long run(Connection connection, String job, String table, int rows) throws SQLException {
    switch (job) {
      case "scan":
        return scan(connection, table);
      case "upsert":
        return upsert(connection, table, rows);
      case "group":
        return count(connection, "SELECT COUNTRY, SUM(WATCHED) FROM " + table + " WHERE PLAYS > 10 GROUP BY COUNTRY");
      case "first":
        return count(connection, "SELECT * FROM " + table + " LIMIT 1");
      default:
        throw new IllegalArgumentException("There is no job " + job);
    }
  }

  /** Gets every value of every row, and returns the sum of PLAYS. */
  private static long scan(Connection connection, String table) throws SQLException {
    long plays = 0;
    try (Statement statement = connection.createStatement();
        ResultSet results = statement.executeQuery("SELECT * FROM " + table)) {
      while (results.next()) {
        results.getLong(1);
        results.getInt(2);
        results.getDate(3);
        results.getString(4);
        results.getString(5);
        plays += results.getInt(6);
        results.getDouble(7);
        results.getString(8);
      }
    }
    return plays;
  }

  private static long count(Connection connection, String query) throws SQLException {
    long rows = 0;
    try (Statement statement = connection.createStatement(); ResultSet results = statement.executeQuery(query)) {
      while (results.next()) rows++;
    }
    return rows;
  }

  /** The rows of bench/plays.ts. */
  private static long upsert(Connection connection, String table, int rows) throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement("UPSERT INTO " + table + " VALUES (?,?,?,?,?,?,?,?)")) {
      for (int i = 0; i < rows; i++) {
        long h = (i * 2654435761L) & 0xffffffffL;
        statement.setLong(1, i / 20);
        statement.setInt(2, (int) (h % 100000));
        statement.setDate(3, new Date(1700000000000L + 1000L * i));
        statement.setString(4, COUNTRIES[(int) ((h >> 8) % 8)]);
        statement.setString(5, DEVICES[(int) ((h >> 12) % 4)]);
        statement.setInt(6, (int) ((h >> 16) % 50));
        statement.setDouble(7, (h % 36000) / 10.0);
        statement.setString(8, "https://site" + h % 5000 + ".example/watch");
        statement.executeUpdate();
        if ((i + 1) % ROWS_PER_COMMIT == 0) connection.commit();
      }
      connection.commit();
    }
    return rows;
  }
}
