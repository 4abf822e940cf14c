package hdfs;

import cluster.Lifetime;
import com.sun.net.httpserver.HttpServer;
import java.io.File;
import java.net.InetSocketAddress;
import org.apache.commons.io.FileUtils;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.ha.HAServiceProtocol.RequestSource;
import org.apache.hadoop.ha.HAServiceProtocol.StateChangeRequestInfo;
import org.apache.hadoop.hdfs.HdfsConfiguration;
import org.apache.hadoop.hdfs.server.datanode.DataNode;
import org.apache.hadoop.hdfs.server.namenode.NameNode;
import org.apache.hadoop.metrics2.lib.DefaultMetricsSystem;

/**
 * The name service of the scratch folder's site files, with the NameNodes nn0 and nn1, and three DataNodes.
 * Reports a port that takes /active?N, /standby?N, /stop-name-node?N and /stop-data-node?N.
 */
public final class TwoNameNodes {
  private static final StateChangeRequestInfo FORCED = new StateChangeRequestInfo(RequestSource.REQUEST_BY_USER_FORCED);

  /** Arguments: a scratch folder, and a local folder to copy to /fixtures. */
  public static void main(String[] args) throws Exception {
    File scratch = new File(args[0]);
    Lifetime.endWithParent(scratch);
    for (String name : new String[] {"hdfs", "datanode", "static"}) new File(scratch, "webapps/" + name).mkdirs();
    DefaultMetricsSystem.setMiniClusterMode(true);

    NameNode.format(confOf(scratch, "nn0"));
    FileUtils.copyDirectory(new File(scratch, "nn0"), new File(scratch, "nn1"));
    NameNode[] nameNodes = {new NameNode(confOf(scratch, "nn0")), new NameNode(confOf(scratch, "nn1"))};
    nameNodes[0].getRpcServer().transitionToActive(FORCED);
    DataNode[] dataNodes = new DataNode[3];
    for (int i = 0; i < dataNodes.length; i++) dataNodes[i] = DataNode.createDataNode(null, confOf(scratch, "dn" + i));
    for (NameNode node : nameNodes) {
      while (node.getNamesystem().getNumLiveDataNodes() < dataNodes.length) Thread.sleep(50);
    }
    FileSystem.get(new HdfsConfiguration()).copyFromLocalFile(new Path(new File(args[1]).toURI()), new Path("/fixtures"));

    HttpServer control = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    control.createContext("/", exchange -> {
      String action = exchange.getRequestURI().getPath();
      int index = Integer.parseInt(exchange.getRequestURI().getQuery());
      if (action.equals("/active")) nameNodes[index].getRpcServer().transitionToActive(FORCED);
      else if (action.equals("/standby")) nameNodes[index].getRpcServer().transitionToStandby(FORCED);
      else if (action.equals("/stop-name-node")) nameNodes[index].stop();
      else dataNodes[index].shutdown();
      exchange.sendResponseHeaders(200, -1);
      exchange.close();
    });
    control.start();
    Lifetime.ready(String.valueOf(control.getAddress().getPort()));
    Thread.currentThread().join();
  }

  private static Configuration confOf(File scratch, String node) {
    Configuration conf = new HdfsConfiguration();
    conf.set("hadoop.tmp.dir", new File(scratch, node).getPath());
    conf.set("dfs.namenode.shared.edits.dir", new File(scratch, "edits").toURI().toString());
    if (node.startsWith("nn")) conf.set("dfs.ha.namenode.id", node);
    for (String key : new String[] {"address", "http.address", "ipc.address"}) conf.set("dfs.datanode." + key, "127.0.0.1:0");
    conf.set("dfs.datanode.hostname", "127.0.0.1");
    conf.setBoolean("dfs.namenode.datanode.registration.ip-hostname-check", false);
    conf.setInt("dfs.heartbeat.interval", 1);
    return conf;
  }
}
