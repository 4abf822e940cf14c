package commands;

import cluster.Cluster;
import java.net.URI;
import java.nio.file.Paths;
import java.util.Map;

/** What a process that attaches needs to know. */
public final class Info {
  public static Object describe(Cluster cluster, Args args) {
    return Map.of(
        "zkUrl", "127.0.0.1:" + cluster.conf.get("hbase.zookeeper.property.clientPort") + ":/hbase",
        "rootDir", Paths.get(URI.create(cluster.conf.get("sandbox.rootdir"))).toString(),
        "scannerLeaseMillis", cluster.conf.getInt("hbase.client.scanner.timeout.period", 0));
  }
}
