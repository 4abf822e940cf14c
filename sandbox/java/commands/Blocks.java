package commands;

import cluster.Cluster;
import java.util.HashSet;
import java.util.Set;
import org.apache.hadoop.hbase.io.hfile.CachedBlock;
import org.apache.hadoop.hbase.regionserver.HRegion;
import org.apache.hadoop.hbase.regionserver.HStore;
import org.apache.hadoop.hbase.regionserver.HStoreFile;
import org.apache.hadoop.hbase.util.JVMClusterUtil.RegionServerThread;

/** The region servers' block caches. */
public final class Blocks {
  /** How many data blocks of a table's files they hold. */
  public static Object cached(Cluster cluster, Args args) {
    int count = 0;
    for (RegionServerThread thread : cluster.servers.getLiveRegionServers()) {
      Set<String> files = new HashSet<>();
      for (HRegion region : thread.getRegionServer().getRegions(args.table())) {
        for (HStore store : region.getStores()) {
          for (HStoreFile file : store.getStorefiles()) files.add(file.getPath().getName());
        }
      }
      for (CachedBlock block : thread.getRegionServer().getBlockCache().get()) {
        if (block.getBlockType().isData() && files.contains(block.getFilename())) count++;
      }
    }
    return count;
  }
}
