package commands;

import cluster.Cluster;
import java.nio.file.Files;
import java.sql.Date;
import java.util.Arrays;
import java.util.Comparator;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hbase.KeyValue;
import org.apache.hadoop.hbase.io.encoding.DataBlockEncoding;
import org.apache.hadoop.hbase.io.hfile.HFile;
import org.apache.hadoop.hbase.io.hfile.HFileContextBuilder;
import org.apache.hadoop.hbase.regionserver.HStoreFile;
import org.apache.hadoop.hbase.tool.BulkLoadHFiles;
import org.apache.hadoop.hbase.util.Bytes;
import org.apache.phoenix.schema.SaltingUtil;
import org.apache.phoenix.schema.types.PDate;
import org.apache.phoenix.schema.types.PDouble;
import org.apache.phoenix.schema.types.PInteger;
import org.apache.phoenix.schema.types.PLong;
import peers.Play;

/** Bulk-loads the benchmark's table, for sizes that would take too long to upsert. */
public final class PlaysFiles {
  private static final int BUCKETS = 4;
  private static final byte[] FAMILY = {'0'};
  /** The empty cell's, then those that Phoenix gives a new table's first five columns. */
  private static final byte[][] QUALIFIERS = {new byte[4], {-128, 11}, {-128, 12}, {-128, 13}, {-128, 14}, {-128, 15}};

  /** Takes `table` and `rows`. */
  public static void load(Cluster cluster, Args args) throws Exception {
    Path folder = new Path(Files.createTempDirectory("plays").toUri());
    HFile.Writer[] writers = new HFile.Writer[BUCKETS];
    for (int bucket = 0; bucket < BUCKETS; bucket++) {
      writers[bucket] = HFile.getWriterFactoryNoCache(cluster.conf)
          .withPath(folder.getFileSystem(cluster.conf), new Path(folder, "0/" + bucket))
          .withFileContext(new HFileContextBuilder().withDataBlockEncoding(DataBlockEncoding.FAST_DIFF).build())
          .create();
    }
    long now = System.currentTimeMillis();
    Play[] plays = new Play[Play.PER_USER];
    for (int first = 0, rows = args.integer("rows"); first < rows; first += plays.length) {
      for (int i = 0; i < plays.length; i++) plays[i] = new Play(first + i);
      Arrays.sort(plays, Comparator.comparingInt(play -> play.videoId));
      for (Play play : plays) append(play, now, writers);
    }
    for (HFile.Writer writer : writers) {
      writer.appendFileInfo(HStoreFile.BULKLOAD_TIME_KEY, Bytes.toBytes(now));
      writer.close();
    }
    BulkLoadHFiles.create(cluster.conf).bulkLoad(args.table(), folder);
  }

  private static void append(Play play, long timestamp, HFile.Writer[] writers) throws Exception {
    byte[] key = Bytes.add(new byte[][] {new byte[1], PLong.INSTANCE.toBytes(play.userId),
        PInteger.INSTANCE.toBytes(play.videoId), PDate.INSTANCE.toBytes(new Date(play.millis))});
    key[0] = SaltingUtil.getSaltingByte(key, 1, key.length - 1, BUCKETS);
    byte[][] values = {{'x'}, Bytes.toBytes(play.country), Bytes.toBytes(play.device),
        PInteger.INSTANCE.toBytes(play.plays), PDouble.INSTANCE.toBytes(play.watched), Bytes.toBytes(play.referrer)};
    for (int i = 0; i < values.length; i++) {
      writers[key[0]].append(new KeyValue(key, FAMILY, QUALIFIERS[i], timestamp, values[i]));
    }
  }
}
