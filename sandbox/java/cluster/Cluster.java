package cluster;

import java.io.File;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hbase.HBaseConfiguration;
import org.apache.hadoop.hbase.HConstants;
import org.apache.hadoop.hbase.LocalHBaseCluster;
import org.apache.hadoop.hbase.client.Connection;
import org.apache.hadoop.hbase.client.ConnectionFactory;
import org.apache.hadoop.hbase.zookeeper.MiniZooKeeperCluster;
import org.apache.hadoop.metrics2.lib.DefaultMetricsSystem;

/** ZooKeeper, HBase and Phoenix in this JVM, set up by the hbase-site.xml on the class path. */
public final class Cluster {
  public final Configuration conf = HBaseConfiguration.create();
  public final MiniZooKeeperCluster zooKeeper;
  /** Null where HBase's servers have processes of their own. */
  public final LocalHBaseCluster servers;
  /** Shared by all commands: do not close it. */
  public final Connection hbase;

  private final String jdbcUrl;
  private final Map<Map<String, String>, Integer> drivers = new ConcurrentHashMap<>();
  private final AtomicInteger driverCount = new AtomicInteger();

  /** Arguments: a scratch folder, and the number of region servers. With none, there is no master either. */
  public static void main(String[] args) throws Exception {
    File scratch = new File(args[0]);
    Lifetime.endWithParent(scratch);
    Cluster cluster = new Cluster(scratch, Integer.parseInt(args[1]));
    Lifetime.ready(String.valueOf(new CommandServer(cluster, System.getenv("SANDBOX_TOKEN")).port()));
  }

  private Cluster(File scratch, int regionServers) throws Exception {
    // A second region server in one JVM aborts without this.
    DefaultMetricsSystem.setMiniClusterMode(true);
    int port = conf.getInt(HConstants.ZOOKEEPER_CLIENT_PORT, 0);
    zooKeeper = new MiniZooKeeperCluster(conf);
    zooKeeper.addClientPort(port);
    if (zooKeeper.startup(new File(scratch, "zookeeper")) != port) {
      throw new IllegalStateException("ZooKeeper could not listen on port " + port);
    }
    servers = regionServers == 0 ? null : new LocalHBaseCluster(conf, 1, regionServers);
    if (servers != null) servers.startup();
    hbase = ConnectionFactory.createConnection(conf);
    jdbcUrl = "jdbc:phoenix:" + conf.get(HConstants.ZOOKEEPER_QUORUM) + ":" + port + ":/hbase";
    // The first connection creates the SYSTEM tables.
    if (servers != null) connect(new Properties()).close();
  }

  /**
   * Opens a connection of Phoenix's driver. The driver reads `phoenix.*` and `hbase.*` settings once for each URL, so
   * each set of them gets a URL, and so a metadata cache, of its own.
   */
  public java.sql.Connection connect(Properties properties) throws SQLException {
    Map<String, String> settings = new TreeMap<>();
    for (String name : properties.stringPropertyNames()) {
      if (name.startsWith("phoenix.") || name.startsWith("hbase.")) settings.put(name, properties.getProperty(name));
    }
    if (settings.isEmpty()) return DriverManager.getConnection(jdbcUrl, properties);
    int driver = drivers.computeIfAbsent(settings, unused -> driverCount.incrementAndGet());
    return DriverManager.getConnection(jdbcUrl + ":client" + driver, properties);
  }
}
