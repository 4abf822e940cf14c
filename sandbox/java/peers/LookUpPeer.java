package peers;

import cluster.Lifetime;
import java.io.File;
import java.sql.Date;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Prepared statements of Phoenix's driver, a connection and a thread for each caller. Its arguments are the count of
 * rounds, the zkUrl, the look-up, the table, the count of queries and that of callers. It reports each round as
 * `answer:seconds:median:99th percentile`.
 */
public final class LookUpPeer {
  private static final int USER_STEP = 97;
  private static final int ROWS_PER_USER = 20;
  private static final Map<String, String> CONDITIONS = Map.of(
      "prefix", "USER_ID = ?",
      "key", "USER_ID = ? AND VIDEO_ID = ? AND TS = ?",
      "page", "(USER_ID, VIDEO_ID) > (?, ?) ORDER BY USER_ID, VIDEO_ID LIMIT 20");

  public static void main(String[] args) throws Exception {
    Lifetime.endWithParent(new File(args[0]));
    String lookUp = args[3];
    long[] times = new long[Integer.parseInt(args[5])];
    AtomicInteger next = new AtomicInteger();
    List<Callable<Long>> callers = new ArrayList<>();
    while (callers.size() < Integer.parseInt(args[6])) {
      PreparedStatement statement = JdbcPeer.connect("jdbc:phoenix:" + args[2])
          .prepareStatement("SELECT * FROM " + args[4] + " WHERE " + CONDITIONS.get(lookUp));
      callers.add(() -> {
        long sum = 0;
        for (int i = next.getAndIncrement(); i < times.length; i = next.getAndIncrement()) {
          long asked = System.nanoTime();
          sum += ask(statement, lookUp, i * USER_STEP);
          times[i] = System.nanoTime() - asked;
        }
        return sum;
      });
    }
    ExecutorService threads = Executors.newFixedThreadPool(callers.size());
    StringJoiner rounds = new StringJoiner(" ");
    for (int round = 0; round < Integer.parseInt(args[1]); round++) {
      next.set(0);
      long start = System.nanoTime();
      long answer = 0;
      for (Future<Long> sum : threads.invokeAll(callers)) answer += sum.get();
      double seconds = (System.nanoTime() - start) / 1e9;
      Arrays.sort(times);
      rounds.add(answer + ":" + seconds + ":" + times[times.length / 2] / 1e9 + ":" + times[times.length * 99 / 100] / 1e9);
    }
    Rounds.report(rounds.toString());
  }

  private static long ask(PreparedStatement statement, String lookUp, int user) throws SQLException {
    statement.setLong(1, user);
    if (lookUp.equals("page")) statement.setInt(2, -1);
    if (lookUp.equals("key")) {
      Play first = new Play(user * ROWS_PER_USER);
      statement.setInt(2, first.videoId);
      statement.setDate(3, new Date(first.millis));
    }
    return JdbcPeer.checksum(statement.executeQuery());
  }
}
