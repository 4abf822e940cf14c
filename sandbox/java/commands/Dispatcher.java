package commands;

import cluster.Cluster;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.lang.reflect.InvocationTargetException;

/** Finds the command `Foo.bar`, which is `public static Object bar(Cluster cluster, Args args)` of `commands.Foo`. */
public final class Dispatcher {
  private static final ObjectMapper JSON = new ObjectMapper();

  public static byte[] call(Cluster cluster, String command, byte[] request) throws Throwable {
    String[] name = command.split("\\.");
    Args args = new Args(Wire.decode(JSON.readValue(request, Object.class)));
    try {
      Object result = Class.forName("commands." + name[0])
          .getMethod(name[1], Cluster.class, Args.class)
          .invoke(null, cluster, args);
      return JSON.writeValueAsBytes(Wire.encode(result));
    } catch (InvocationTargetException failed) {
      throw failed.getCause();
    }
  }
}
