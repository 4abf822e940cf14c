package hdfs;

import cluster.Lifetime;
import java.io.File;
import java.nio.file.Files;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hdfs.HdfsConfiguration;
import org.apache.hadoop.hdfs.server.datanode.DataNode;
import org.apache.hadoop.hdfs.server.namenode.NameNode;
import org.apache.hadoop.metrics2.lib.DefaultMetricsSystem;

/** A NameNode and a DataNode on loopback. Reports the NameNode's HTTP port, and puts its own URL in the scratch folder's file `url`. */
public final class Main {
  /** Arguments: a scratch folder, a local folder to copy to /hbase, and optionally the size of a block. */
  public static void main(String[] args) throws Exception {
    File scratch = new File(args[0]);
    Lifetime.endWithParent(scratch);
    // The web servers look for these on the class path.
    for (String name : new String[] {"hdfs", "datanode", "static"}) new File(scratch, "webapps/" + name).mkdirs();
    DefaultMetricsSystem.setMiniClusterMode(true);

    Configuration conf = new HdfsConfiguration();
    conf.set("hadoop.tmp.dir", scratch.getPath());
    conf.set("fs.defaultFS", "hdfs://127.0.0.1:0");
    for (String key : new String[] {"namenode.http-address", "datanode.address", "datanode.http.address", "datanode.ipc.address"}) {
      conf.set("dfs." + key, "127.0.0.1:0");
    }
    conf.set("dfs.datanode.hostname", "127.0.0.1");
    conf.setBoolean("dfs.namenode.datanode.registration.ip-hostname-check", false);
    conf.setInt("dfs.replication", 1);
    conf.setInt("dfs.heartbeat.interval", 1);
    // By default small blocks, so that reads cross them.
    conf.setInt("dfs.namenode.fs-limits.min-block-size", 0);
    conf.setInt("dfs.blocksize", args.length > 2 ? Integer.parseInt(args[2]) : 8192);

    NameNode.format(conf);
    NameNode nameNode = new NameNode(conf);
    conf.set("fs.defaultFS", "hdfs://127.0.0.1:" + nameNode.getNameNodeAddress().getPort());
    DataNode dataNode = DataNode.createDataNode(null, conf);
    while (!dataNode.isDatanodeFullyStarted() || nameNode.getNamesystem().getCapacityTotal() == 0) Thread.sleep(50);

    FileSystem.get(conf).copyFromLocalFile(new Path(new File(args[1]).toURI()), new Path("/hbase"));
    Files.writeString(new File(scratch, "url").toPath(), conf.get("fs.defaultFS"));
    Lifetime.ready(String.valueOf(nameNode.getHttpAddress().getPort()));
    Thread.currentThread().join();
  }
}
