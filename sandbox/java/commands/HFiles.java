package commands;

import cluster.Cluster;
import java.nio.file.Files;
import java.security.Key;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import javax.crypto.spec.SecretKeySpec;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hbase.ArrayBackedTag;
import org.apache.hadoop.hbase.CellComparator;
import org.apache.hadoop.hbase.HConstants;
import org.apache.hadoop.hbase.KeyValue;
import org.apache.hadoop.hbase.Tag;
import org.apache.hadoop.hbase.client.Admin;
import org.apache.hadoop.hbase.client.Put;
import org.apache.hadoop.hbase.client.SnapshotType;
import org.apache.hadoop.hbase.client.Table;
import org.apache.hadoop.hbase.io.compress.Compression;
import org.apache.hadoop.hbase.io.crypto.Encryption;
import org.apache.hadoop.hbase.io.crypto.KeyProvider;
import org.apache.hadoop.hbase.io.encoding.DataBlockEncoding;
import org.apache.hadoop.hbase.io.hfile.HFile;
import org.apache.hadoop.hbase.io.hfile.HFileContextBuilder;
import org.apache.hadoop.hbase.regionserver.HStoreFile;
import org.apache.hadoop.hbase.tool.BulkLoadHFiles;
import org.apache.hadoop.hbase.util.Bytes;
import org.apache.hadoop.hbase.util.ChecksumType;

/** HFiles from HBase's own writer, and the rarer things that a snapshot can hold. */
public final class HFiles {
  /** Writes `cells` to a file and returns its bytes. See `write` for the other arguments. */
  public static Object create(Cluster cluster, Args args) throws Exception {
    java.nio.file.Path file = Files.createTempDirectory("hfile").resolve("0");
    write(cluster, args, new Path(file.toUri()));
    return Files.readAllBytes(file);
  }

  /** Writes `cells` to a file and loads it into `table`. They must lie in one region. */
  public static void bulkLoad(Cluster cluster, Args args) throws Exception {
    Path folder = new Path(Files.createTempDirectory("bulk").toUri());
    write(cluster, args, new Path(new Path(folder, args.string("family")), "0"));
    BulkLoadHFiles.create(cluster.conf).bulkLoad(args.table(), folder);
  }

  /** Puts `cells`, each with its own `ttl` in milliseconds. */
  public static void putWithTtl(Cluster cluster, Args args) throws Exception {
    List<Put> puts = new ArrayList<>();
    for (Args cell : args.objects("cells")) {
      puts.add(new Put(cell.bytes("row")).setTTL(cell.longValue("ttl"))
          .addColumn(cell.bytes("family"), cell.bytes("qualifier"), cell.longValue("timestamp"), cell.bytes("value")));
    }
    try (Table table = cluster.hbase.getTable(args.table())) {
      table.put(puts);
    }
  }

  public static void snapshotWithoutFlush(Cluster cluster, Args args) throws Exception {
    try (Admin admin = cluster.hbase.getAdmin()) {
      admin.snapshot(args.string("snapshot"), args.table(), SnapshotType.SKIPFLUSH);
    }
  }

  /** Takes `family`, `cells` (which may have a `type` and `tags`), `settings` and `encrypted`. */
  private static void write(Cluster cluster, Args args, Path path) throws Exception {
    Map<String, String> settings = args.strings("settings");
    Configuration conf = new Configuration(cluster.conf);
    settings.forEach(conf::set);
    HFileContextBuilder context = new HFileContextBuilder()
        .withDataBlockEncoding(DataBlockEncoding.valueOf(settings.getOrDefault("DATA_BLOCK_ENCODING", "NONE")))
        .withCompression(Compression.Algorithm.valueOf(settings.getOrDefault("COMPRESSION", "NONE")))
        .withChecksumType(ChecksumType.valueOf(settings.getOrDefault("CHECKSUM", "CRC32C")))
        .withBlockSize(Integer.parseInt(settings.getOrDefault("BLOCKSIZE", "65536")))
        .withCompressTags(Boolean.parseBoolean(settings.getOrDefault("COMPRESS_TAGS", "true")))
        .withIncludesMvcc(false)
        .withIncludesTags(true);
    if (args.flag("encrypted")) {
      conf.set(HConstants.CRYPTO_KEYPROVIDER_CONF_KEY, ZeroKeys.class.getName());
      Thread.currentThread().setContextClassLoader(ZeroKeys.class.getClassLoader());
      context.withEncryptionContext(
          Encryption.newContext(conf).setCipher(Encryption.getCipher(conf, "AES")).setKey(new ZeroKeys().getKey("")));
    }
    List<KeyValue> cells = new ArrayList<>();
    for (Args cell : args.objects("cells")) cells.add(toKeyValue(args.bytes("family"), cell));
    cells.sort(CellComparator.getInstance());
    FileSystem files = path.getFileSystem(conf);
    try (HFile.Writer writer =
        HFile.getWriterFactoryNoCache(conf).withPath(files, path).withFileContext(context.build()).create()) {
      for (KeyValue cell : cells) writer.append(cell);
      writer.appendFileInfo(HStoreFile.BULKLOAD_TIME_KEY, Bytes.toBytes(System.currentTimeMillis()));
    }
  }

  private static KeyValue toKeyValue(byte[] family, Args cell) {
    List<Tag> tags = new ArrayList<>();
    for (Args tag : cell.objects("tags")) tags.add(new ArrayBackedTag((byte) tag.integer("type"), tag.bytes("value")));
    KeyValue.Type type = cell.has("type") ? KeyValue.Type.valueOf(cell.string("type")) : KeyValue.Type.Put;
    return new KeyValue(cell.bytes("row"), family, cell.bytes("qualifier"), cell.longValue("timestamp"), type,
        cell.bytes("value"), tags);
  }

  /** Gives a key of zeros for every name. */
  public static final class ZeroKeys implements KeyProvider {
    @Override
    public void init(String parameters) {}

    @Override
    public Key getKey(String alias) {
      return new SecretKeySpec(new byte[16], "AES");
    }

    @Override
    public Key[] getKeys(String[] aliases) {
      return java.util.Arrays.stream(aliases).map(this::getKey).toArray(Key[]::new);
    }
  }
}
