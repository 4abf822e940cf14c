package commands;

import static java.util.concurrent.TimeUnit.MINUTES;

import cluster.Cluster;
import java.io.IOException;
import java.lang.reflect.Field;
import java.util.List;
import java.util.concurrent.ExecutionException;
import org.apache.hadoop.hbase.HRegionLocation;
import org.apache.hadoop.hbase.client.Admin;
import org.apache.hadoop.hbase.client.RegionLocator;
import org.apache.hadoop.hbase.zookeeper.MiniZooKeeperCluster;
import org.apache.zookeeper.data.Stat;
import org.apache.zookeeper.server.SessionTracker;
import org.apache.zookeeper.server.ZooKeeperServer;

/** Commands for a cluster whose HBase servers are in other processes, where `Regions` cannot reach their regions. */
public final class Distributed {
  public static void split(Cluster cluster, Args args) throws Exception {
    byte[] key = args.bytes("key");
    try (RegionLocator locator = cluster.hbase.getRegionLocator(args.table())) {
      byte[] region = locator.getRegionLocation(key, true).getRegion().getRegionName();
      reshape(cluster, args, admin -> admin.splitRegionAsync(region, key).get(5, MINUTES));
    }
  }

  /** Merges region number `index` with the next. */
  public static void merge(Cluster cluster, Args args) throws Exception {
    try (RegionLocator locator = cluster.hbase.getRegionLocator(args.table())) {
      List<HRegionLocation> pair = locator.getAllRegionLocations().subList(args.integer("index"), args.integer("index") + 2);
      byte[][] names = pair.stream().map(each -> each.getRegion().getEncodedNameAsBytes()).toArray(byte[][]::new);
      reshape(cluster, args, admin -> admin.mergeRegionsAsync(names, false).get(5, MINUTES));
    }
  }

  private interface Change {
    void apply(Admin admin) throws Exception;
  }

  /** A region that came of a split or a merge refuses another until it is compacted and its parents are cleared away. */
  private static void reshape(Cluster cluster, Args args, Change change) throws Exception {
    long deadline = System.currentTimeMillis() + MINUTES.toMillis(2);
    try (Admin admin = cluster.hbase.getAdmin()) {
      while (true) {
        try {
          change.apply(admin);
          return;
        } catch (IOException | ExecutionException refused) {
          if (System.currentTimeMillis() > deadline) throw refused;
          admin.majorCompact(args.table());
          Thread.sleep(300);
          admin.runCatalogJanitor();
        }
      }
    }
  }

  /** Does now what ZooKeeper does when a session times out: to `session`, or to the one that owns `znode`. */
  public static void expire(Cluster cluster, Args args) throws Exception {
    Field servers = MiniZooKeeperCluster.class.getDeclaredField("zooKeeperServers");
    servers.setAccessible(true);
    ZooKeeperServer zooKeeper = (ZooKeeperServer) ((List<?>) servers.get(cluster.zooKeeper)).get(0);
    Stat stat = args.has("znode") ? zooKeeper.getZKDatabase().statNode(args.string("znode"), null) : null;
    long id = stat == null ? args.longValue("session") : stat.getEphemeralOwner();
    zooKeeper.expire(new SessionTracker.Session() {
      public long getSessionId() {
        return id;
      }

      public int getTimeout() {
        return 0;
      }

      public boolean isClosing() {
        return true;
      }
    });
    while (zooKeeper.getZKDatabase().getSessions().contains(id)) Thread.sleep(5);
  }
}
