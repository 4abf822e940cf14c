package commands;

import cluster.Cluster;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;

/** Hadoop's own reading of configuration files. */
public final class SiteFiles {
  /** The values of `names` that are set, once `files` are read after Hadoop's and HBase's defaults. */
  public static Object read(Cluster cluster, Args args) {
    Configuration configuration = new Configuration(false);
    configuration.addResource("core-default.xml");
    configuration.addResource("hbase-default.xml");
    for (String file : args.<String>list("files")) configuration.addResource(new Path(file));
    Map<String, String> values = new LinkedHashMap<>();
    for (String name : args.<String>list("names")) {
      String value = configuration.get(name);
      if (value != null) values.put(name, value);
    }
    return values;
  }
}
