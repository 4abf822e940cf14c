package peers;

import cluster.Lifetime;
import java.io.File;
import java.lang.management.ManagementFactory;
import java.sql.Connection;
import java.sql.Date;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Properties;
import java.util.concurrent.FutureTask;

/** Phoenix's own driver. Its arguments are the count of rounds, the zkUrl, the job, the table and a count for the job. */
public final class JdbcPeer {
  private static final int ROWS_PER_COMMIT = 2000;
  private static final int FETCH_ROWS = 10_000;

  public static void main(String[] args) throws Exception {
    Lifetime.endWithParent(new File(args[0]));
    String url = "jdbc:phoenix:" + args[2];
    String table = args[4];
    int count = Integer.parseInt(args[5]);
    Connection connection = connect(url);
    int rounds = Integer.parseInt(args[1]);
    switch (args[3]) {
      case "scan":
        Rounds.time(rounds, round -> scan(connection, table));
        break;
      case "group":
        Rounds.time(rounds, round -> group(connection, table));
        break;
      case "upsert":
        Rounds.time(rounds, round -> {
          FutureTask<Long> other = new FutureTask<>(() -> upsert(url, table + round, count / 2, count));
          new Thread(other).start();
          return upsert(url, table + round, 0, count / 2) + other.get();
        });
        break;
      case "start":
        long checksum = scan(connection, table);
        long started = ManagementFactory.getRuntimeMXBean().getStartTime();
        Rounds.report((System.currentTimeMillis() - started) / 1e3 + ":" + checksum);
        break;
      default:
        throw new IllegalArgumentException("There is no job " + args[3]);
    }
  }

  static Connection connect(String url) throws SQLException {
    Properties properties = new Properties();
    // By default a commit is sent a hundred rows at a time.
    properties.setProperty("phoenix.mutate.batchSize", String.valueOf(ROWS_PER_COMMIT));
    return DriverManager.getConnection(url, properties);
  }

  private static long scan(Connection connection, String table) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.setFetchSize(FETCH_ROWS);
      return checksum(statement.executeQuery("SELECT * FROM " + table));
    }
  }

  /** As `checksumOf` in bench/plays.ts. */
  static long checksum(ResultSet results) throws SQLException {
    try (results) {
      long sum = 0;
      while (results.next()) {
        sum += results.getLong(1) + results.getInt(2) + results.getDate(3).getTime() / 1000
            + results.getString(4).charAt(0) + results.getString(5).length() + results.getInt(6)
            + Math.round(results.getDouble(7) * 10) + results.getString(8).length();
      }
      return sum;
    }
  }

  private static long group(Connection connection, String table) throws SQLException {
    String query = "SELECT COUNTRY, SUM(WATCHED) FROM " + table + " WHERE PLAYS > 10 GROUP BY COUNTRY";
    try (Statement statement = connection.createStatement(); ResultSet results = statement.executeQuery(query)) {
      long sum = 0;
      while (results.next()) sum += results.getString(1).charAt(0) * Math.round(results.getDouble(2) * 10);
      return sum;
    }
  }

  private static long upsert(String url, String table, int from, int to) throws SQLException {
    try (Connection connection = connect(url);
        PreparedStatement statement = connection.prepareStatement("UPSERT INTO " + table + " VALUES (?,?,?,?,?,?,?,?)")) {
      for (int i = from; i < to; i++) {
        Play play = new Play(i);
        statement.setLong(1, play.userId);
        statement.setInt(2, play.videoId);
        statement.setDate(3, new Date(play.millis));
        statement.setString(4, play.country);
        statement.setString(5, play.device);
        statement.setInt(6, play.plays);
        statement.setDouble(7, play.watched);
        statement.setString(8, play.referrer);
        statement.executeUpdate();
        if ((i + 1) % ROWS_PER_COMMIT == 0) connection.commit();
      }
      connection.commit();
    }
    return to - from;
  }
}
