package probe;

import cluster.Lifetime;
import java.io.File;

/** A server that does nothing, to test how servers end without waiting for a cluster to start. */
public final class Idle {
  public static void main(String[] args) throws InterruptedException {
    Lifetime.endWithParent(new File(args[0]));
    Lifetime.ready("idle");
    Thread.sleep(Long.MAX_VALUE);
  }
}
