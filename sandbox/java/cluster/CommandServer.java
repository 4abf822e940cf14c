package cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.reflect.InvocationTargetException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URL;
import java.net.URLClassLoader;
import java.security.MessageDigest;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;

/**
 * Runs `POST /Class.method` for callers that hold the token. Each caller names the folder of its own compiled commands,
 * so a command can change while the cluster runs.
 */
final class CommandServer {
  private final Cluster cluster;
  private final byte[] token;
  private final HttpServer server;
  private final Map<URI, ClassLoader> loaders = new ConcurrentHashMap<>();

  CommandServer(Cluster cluster, String token) throws IOException {
    this.cluster = cluster;
    this.token = token.getBytes(UTF_8);
    System.setProperty("sun.net.httpserver.nodelay", "true");
    server = HttpServer.create(new InetSocketAddress(InetAddress.getByName("127.0.0.1"), 0), 128);
    server.createContext("/", this::handle);
    server.setExecutor(Executors.newCachedThreadPool());
    server.start();
  }

  int port() {
    return server.getAddress().getPort();
  }

  private void handle(HttpExchange exchange) throws IOException {
    String given = exchange.getRequestHeaders().getFirst("Sandbox-Token");
    if (given == null || !MessageDigest.isEqual(token, given.getBytes(UTF_8))) {
      reply(exchange, 403, "The sandbox's token is wrong.".getBytes(UTF_8));
      return;
    }
    try {
      reply(exchange, 200, run(exchange));
    } catch (Throwable thrown) {
      StringWriter trace = new StringWriter();
      (thrown instanceof InvocationTargetException ? thrown.getCause() : thrown).printStackTrace(new PrintWriter(trace));
      reply(exchange, 500, trace.toString().getBytes(UTF_8));
    }
  }

  private byte[] run(HttpExchange exchange) throws Exception {
    URI classes = URI.create(exchange.getRequestHeaders().getFirst("Sandbox-Classes"));
    URL[] path = {classes.toURL()};
    ClassLoader loader = loaders.computeIfAbsent(classes, unused -> new URLClassLoader(path, getClass().getClassLoader()));
    return (byte[]) loader.loadClass("commands.Dispatcher")
        .getMethod("call", Cluster.class, String.class, byte[].class)
        .invoke(null, cluster, exchange.getRequestURI().getPath().substring(1), exchange.getRequestBody().readAllBytes());
  }

  private static void reply(HttpExchange exchange, int status, byte[] body) throws IOException {
    exchange.sendResponseHeaders(status, body.length);
    exchange.getResponseBody().write(body);
    exchange.close();
  }
}
