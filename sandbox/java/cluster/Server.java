package cluster;

import java.io.File;
import java.io.IOException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hbase.HBaseConfiguration;
import org.apache.hadoop.hbase.master.HMaster;
import org.apache.hadoop.hbase.regionserver.HRegionServer;

/** One master or region server, set up by the hbase-site.xml on the class path. The JVM ends when the server does. */
public final class Server {
  /** Arguments: a scratch folder, and `master` or `regionserver`. When ready, it gives its name in HBase. */
  public static void main(String[] args) throws Exception {
    Lifetime.endWithParent(new File(args[0]));
    Configuration conf = HBaseConfiguration.create();
    HRegionServer server = args[1].equals("master") ? new HMaster(conf) : regionServer(conf);
    server.start();
    while (server.isAlive() && !isReady(server)) Thread.sleep(50);
    if (server.isAlive()) Lifetime.ready(server.getServerName().toString());
    // A file asks for this, since a server that was set to refuse calls would refuse HBase's own call for it.
    File changed = new File(args[0], "reconfigure");
    // A master that has lost ZooKeeper would go on trying to reach it for a quarter of a minute.
    for (; server.isAlive() && !(server instanceof HMaster && server.isAborted()); server.join(50)) {
      if (!changed.exists()) continue;
      server.getRSRpcServices().updateConfiguration(null, null);
      changed.delete();
    }
    Runtime.getRuntime().halt(1);
  }

  /**
   * A server says where a region went for two minutes. If the region came back and was then merged, two servers point
   * at each other for that long, and HBase's own client, which writes Phoenix's index rows, follows them in a circle.
   */
  private static HRegionServer regionServer(Configuration conf) throws IOException {
    return new HRegionServer(conf) {
      @Override
      public int movedRegionCacheExpiredTime() {
        return 1000;
      }
    };
  }

  private static boolean isReady(HRegionServer server) {
    return server instanceof HMaster ? ((HMaster) server).isInitialized() : server.isOnline();
  }
}
