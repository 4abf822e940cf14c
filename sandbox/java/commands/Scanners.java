package commands;

import cluster.Cluster;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.hbase.regionserver.HRegion;
import org.apache.hadoop.hbase.regionserver.HRegionServer;
import org.apache.hadoop.hbase.regionserver.LeaseListener;
import org.apache.hadoop.hbase.regionserver.LeaseManager;
import org.apache.hadoop.hbase.util.JVMClusterUtil.RegionServerThread;

/** The scanners that the region servers hold open on a table. */
public final class Scanners {
  public static Object count(Cluster cluster, Args args) throws Exception {
    int count = 0;
    for (RegionServerThread thread : cluster.servers.getLiveRegionServers()) {
      count += names(thread.getRegionServer(), args).size();
    }
    return count;
  }

  /** Does now what a server does when a lease runs out. A scanner that is busy with a request has no lease. */
  public static Object expire(Cluster cluster, Args args) throws Exception {
    int count = 0;
    for (RegionServerThread thread : cluster.servers.getLiveRegionServers()) {
      LeaseManager manager = thread.getRegionServer().getLeaseManager();
      for (Object name : names(thread.getRegionServer(), args)) {
        Object lease = ((Map<?, ?>) field(manager, "leases")).remove(name);
        if (lease == null) continue;
        ((LeaseListener) field(lease, "listener")).leaseExpired();
        count++;
      }
    }
    return count;
  }

  private static List<Object> names(HRegionServer server, Args args) throws Exception {
    List<Object> names = new ArrayList<>();
    for (Map.Entry<?, ?> scanner : ((Map<?, ?>) field(server.getRSRpcServices(), "scanners")).entrySet()) {
      HRegion region = (HRegion) field(scanner.getValue(), "r");
      if (region.getRegionInfo().getTable().equals(args.table())) names.add(scanner.getKey());
    }
    return names;
  }

  private static Object field(Object owner, String name) throws Exception {
    Field field = owner.getClass().getDeclaredField(name);
    field.setAccessible(true);
    return field.get(owner);
  }
}
