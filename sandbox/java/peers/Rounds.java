package peers;

import cluster.Lifetime;
import java.util.StringJoiner;

/** Times a peer's rounds, and reports each as `seconds:answer`. */
final class Rounds {
  interface Round {
    long run(int index) throws Exception;
  }

  private Rounds() {}

  static void time(int count, Round round) throws Exception {
    StringJoiner rounds = new StringJoiner(" ");
    for (int i = 0; i < count; i++) {
      long start = System.nanoTime();
      long answer = round.run(i);
      rounds.add((System.nanoTime() - start) / 1e9 + ":" + answer);
    }
    report(rounds.toString());
  }

  static void report(String rounds) throws InterruptedException {
    Lifetime.ready(rounds);
    Thread.sleep(Long.MAX_VALUE);
  }
}
