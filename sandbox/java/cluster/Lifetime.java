package cluster;

import java.io.File;
import java.io.IOException;

/** The Java half of `startJava`: ties a server's life to the Node process that started it. */
public final class Lifetime {
  private Lifetime() {}

  /** Deletes the scratch folder and ends the JVM on a signal, or when stdin closes, as it does however the parent dies. */
  public static void endWithParent(File scratch) {
    Runnable end = () -> {
      // Servers are still writing, so one pass may not be enough.
      for (int pass = 0; pass < 5 && scratch.exists(); pass++) delete(scratch);
      Runtime.getRuntime().halt(0);
    };
    Runtime.getRuntime().addShutdownHook(new Thread(end));
    Thread watcher = new Thread(() -> {
      try {
        while (System.in.read() >= 0) {}
      } catch (IOException closed) {
        // The same as the end of input.
      }
      end.run();
    }, "parent-watcher");
    watcher.setDaemon(true);
    watcher.start();
    Thread.currentThread().setUncaughtExceptionHandler((thread, error) -> {
      error.printStackTrace();
      Runtime.getRuntime().halt(1);
    });
  }

  /** Resolves `startJava` with one line of text. */
  public static void ready(String message) {
    System.out.println("READY " + message);
    System.out.flush();
  }

  private static void delete(File file) {
    File[] children = file.listFiles();
    if (children != null) for (File child : children) delete(child);
    file.delete();
  }
}
