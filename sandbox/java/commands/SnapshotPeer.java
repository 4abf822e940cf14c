package commands;

import cluster.Cluster;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hbase.client.RegionInfo;
import org.apache.hadoop.hbase.client.Result;
import org.apache.hadoop.hbase.client.Scan;
import org.apache.hadoop.hbase.client.TableSnapshotScanner;
import org.apache.hadoop.hbase.snapshot.RestoreSnapshotHelper;
import org.apache.hadoop.hbase.util.CommonFSUtils;

/** The benchmark's peer for snapshots: HBase's TableSnapshotScanner, a region at a time on each thread. */
public final class SnapshotPeer {
  /** Takes `snapshot` and `threads`. The restore that the scanner needs first is not timed. */
  public static Object scan(Cluster cluster, Args args) throws Exception {
    Configuration conf = cluster.conf;
    String snapshot = args.string("snapshot");
    Path root = CommonFSUtils.getRootDir(conf);
    FileSystem files = root.getFileSystem(conf);
    Path restored = new Path(root.getParent(), "restored-" + UUID.randomUUID());
    ExecutorService pool = Executors.newFixedThreadPool(args.integer("threads"));
    try {
      List<Callable<Long>> scans = new ArrayList<>();
      for (RegionInfo region :
          RestoreSnapshotHelper.copySnapshotForScanner(conf, files, root, restored, snapshot).getRegionsToAdd()) {
        Scan scan = new Scan().withStartRow(region.getStartKey()).withStopRow(region.getEndKey()).setCacheBlocks(false);
        scans.add(() -> count(new TableSnapshotScanner(conf, root, restored, snapshot, scan, true)));
      }
      long start = System.nanoTime();
      long rows = 0;
      for (Future<Long> counted : pool.invokeAll(scans)) rows += counted.get();
      return Map.of("rows", (double) rows, "seconds", (System.nanoTime() - start) / 1e9);
    } finally {
      pool.shutdownNow();
      files.delete(restored, true);
    }
  }

  private static long count(TableSnapshotScanner scanner) throws Exception {
    try (scanner) {
      long rows = 0;
      for (Result row = scanner.next(); row != null; row = scanner.next()) rows++;
      return rows;
    }
  }
}
