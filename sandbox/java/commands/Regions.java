package commands;

import static java.util.concurrent.TimeUnit.MINUTES;

import cluster.Cluster;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.hbase.HRegionLocation;
import org.apache.hadoop.hbase.ServerName;
import org.apache.hadoop.hbase.client.Admin;
import org.apache.hadoop.hbase.client.RegionInfo;
import org.apache.hadoop.hbase.client.RegionLocator;
import org.apache.hadoop.hbase.regionserver.HRegion;
import org.apache.hadoop.hbase.regionserver.HStore;
import org.apache.hadoop.hbase.util.Bytes;
import org.apache.hadoop.hbase.util.JVMClusterUtil.RegionServerThread;

/** The regions of a table. Every command returns when its work is done, not when it is queued. */
public final class Regions {
  public static Object list(Cluster cluster, Args args) throws Exception {
    List<Object> regions = new ArrayList<>();
    for (HRegionLocation location : locations(cluster, args)) {
      RegionInfo region = location.getRegion();
      regions.add(Map.of("name", region.getEncodedName(), "start", region.getStartKey(), "end", region.getEndKey(),
          "server", location.getHostnamePort()));
    }
    return regions;
  }

  public static void flush(Cluster cluster, Args args) throws Exception {
    for (HRegion region : online(cluster, args)) {
      region.waitForFlushes(MINUTES.toMillis(5));
      region.flush(true);
    }
  }

  /** A major compaction. The files that it replaces are in the archive afterwards. */
  public static void compact(Cluster cluster, Args args) throws Exception {
    for (HRegion region : online(cluster, args)) compact(region);
  }

  private static void compact(HRegion region) throws Exception {
    region.waitForFlushesAndCompactions();
    region.compact(true);
    region.waitForFlushesAndCompactions();
    for (HStore store : region.getStores()) store.closeAndArchiveCompactedFiles();
  }

  public static void split(Cluster cluster, Args args) throws Exception {
    byte[] key = args.bytes("key");
    try (Admin admin = cluster.hbase.getAdmin()) {
      for (HRegion region : online(cluster, args)) {
        if (!region.getRegionInfo().containsRow(key)) continue;
        dropReferences(region);
        admin.splitRegionAsync(region.getRegionInfo().getRegionName(), key).get(5, MINUTES);
        return;
      }
    }
    throw new IllegalStateException("No open region of " + args.table() + " holds " + Bytes.toStringBinary(key));
  }

  /** Merges region number `index` with the next. */
  public static void merge(Cluster cluster, Args args) throws Exception {
    List<HRegion> pair = online(cluster, args).subList(args.integer("index"), args.integer("index") + 2);
    for (HRegion region : pair) dropReferences(region);
    byte[][] names = pair.stream().map(region -> region.getRegionInfo().getEncodedNameAsBytes()).toArray(byte[][]::new);
    try (Admin admin = cluster.hbase.getAdmin()) {
      admin.mergeRegionsAsync(names, false).get(5, MINUTES);
    }
  }

  /** A region that still reads its parent's files can neither split nor merge. */
  private static void dropReferences(HRegion region) throws Exception {
    if (region.hasReferences()) compact(region);
  }

  /** Moves region number `index` to another server, or reopens it if there is only one. */
  public static void move(Cluster cluster, Args args) throws Exception {
    HRegionLocation location = locations(cluster, args).get(args.integer("index"));
    try (Admin admin = cluster.hbase.getAdmin()) {
      for (ServerName server : admin.getRegionServers()) {
        if (server.equals(location.getServerName())) continue;
        admin.move(location.getRegion().getEncodedNameAsBytes(), server);
        return;
      }
      admin.unassign(location.getRegion().getRegionName());
      admin.assign(location.getRegion().getRegionName());
    }
  }

  /** Rows read and written since the table's regions opened. */
  public static Object requestCounts(Cluster cluster, Args args) {
    double reads = 0;
    double writes = 0;
    for (HRegion region : online(cluster, args)) {
      reads += region.getReadRequestsCount();
      writes += region.getWriteRequestsCount();
    }
    return Map.of("reads", reads, "writes", writes);
  }

  private static List<HRegionLocation> locations(Cluster cluster, Args args) throws Exception {
    try (RegionLocator locator = cluster.hbase.getRegionLocator(args.table())) {
      return locator.getAllRegionLocations();
    }
  }

  private static List<HRegion> online(Cluster cluster, Args args) {
    List<HRegion> regions = new ArrayList<>();
    for (RegionServerThread server : cluster.servers.getLiveRegionServers()) {
      regions.addAll(server.getRegionServer().getRegions(args.table()));
    }
    if (regions.isEmpty()) throw new IllegalArgumentException("The HBase table " + args.table() + " has no open region.");
    regions.sort(Comparator.comparing(HRegion::getRegionInfo, RegionInfo.COMPARATOR));
    return regions;
  }
}
