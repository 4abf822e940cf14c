package peers;

import cluster.Lifetime;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hbase.HBaseConfiguration;
import org.apache.hadoop.hbase.client.RegionInfo;
import org.apache.hadoop.hbase.client.Result;
import org.apache.hadoop.hbase.client.Scan;
import org.apache.hadoop.hbase.client.TableSnapshotScanner;
import org.apache.hadoop.hbase.snapshot.RestoreSnapshotHelper;
import org.apache.hadoop.hbase.util.CommonFSUtils;

/**
 * HBase's TableSnapshotScanner, a region at a time on each of two threads. It counts rows and decodes no value, and the
 * restore that it needs first is not timed. Its arguments are the count of rounds and the snapshot.
 */
public final class SnapshotPeer {
  public static void main(String[] args) throws Exception {
    Lifetime.endWithParent(new File(args[0]));
    Configuration conf = HBaseConfiguration.create();
    String snapshot = args[2];
    Path root = CommonFSUtils.getRootDir(conf);
    // It must be on the root's file system.
    Path restored = root.getFileSystem(conf).makeQualified(new Path(args[0], "restored"));
    List<Callable<Long>> scans = new ArrayList<>();
    for (RegionInfo region : RestoreSnapshotHelper
        .copySnapshotForScanner(conf, root.getFileSystem(conf), root, restored, snapshot).getRegionsToAdd()) {
      Scan scan = new Scan().withStartRow(region.getStartKey()).withStopRow(region.getEndKey())
          .setCacheBlocks(false).setReadType(Scan.ReadType.STREAM);
      scans.add(() -> count(new TableSnapshotScanner(conf, root, restored, snapshot, scan, true)));
    }
    ExecutorService pool = Executors.newFixedThreadPool(2);
    Rounds.time(Integer.parseInt(args[1]), round -> {
      long rows = 0;
      for (Future<Long> counted : pool.invokeAll(scans)) rows += counted.get();
      return rows;
    });
  }

  private static long count(TableSnapshotScanner scanner) throws Exception {
    try (scanner) {
      long rows = 0;
      for (Result row = scanner.next(); row != null; row = scanner.next()) rows++;
      return rows;
    }
  }
}
