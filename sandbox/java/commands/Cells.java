package commands;

import cluster.Cluster;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.hbase.Cell;
import org.apache.hadoop.hbase.CellUtil;
import org.apache.hadoop.hbase.HConstants;
import org.apache.hadoop.hbase.client.Delete;
import org.apache.hadoop.hbase.client.Put;
import org.apache.hadoop.hbase.client.Result;
import org.apache.hadoop.hbase.client.ResultScanner;
import org.apache.hadoop.hbase.client.Scan;
import org.apache.hadoop.hbase.client.Table;

/** Cells through HBase's own client, behind Phoenix's back. */
public final class Cells {
  public static void put(Cluster cluster, Args args) throws Exception {
    List<Put> puts = new ArrayList<>();
    for (Args cell : args.objects("cells")) {
      puts.add(new Put(cell.bytes("row"))
          .addColumn(cell.bytes("family"), cell.bytes("qualifier"), timestamp(cell), cell.bytes("value")));
    }
    try (Table table = cluster.hbase.getTable(args.table())) {
      table.put(puts);
    }
  }

  public static void delete(Cluster cluster, Args args) throws Exception {
    List<Delete> deletes = new ArrayList<>();
    for (Args marker : args.objects("markers")) deletes.add(toDelete(marker));
    try (Table table = cluster.hbase.getTable(args.table())) {
      table.delete(deletes);
    }
  }

  private static Delete toDelete(Args marker) {
    long time = timestamp(marker);
    Delete delete = new Delete(marker.bytes("row"), time);
    if (!marker.has("family")) return delete;
    byte[] family = marker.bytes("family");
    boolean oneVersion = marker.flag("oneVersion");
    if (!marker.has("qualifier")) return oneVersion ? delete.addFamilyVersion(family, time) : delete.addFamily(family, time);
    byte[] qualifier = marker.bytes("qualifier");
    return oneVersion ? delete.addColumn(family, qualifier, time) : delete.addColumns(family, qualifier, time);
  }

  private static long timestamp(Args cell) {
    return cell.has("timestamp") ? cell.longValue("timestamp") : HConstants.LATEST_TIMESTAMP;
  }

  public static Object scan(Cluster cluster, Args args) throws Exception {
    Scan scan = new Scan();
    if (args.flag("raw")) scan.setRaw(true).readAllVersions();
    List<Object> cells = new ArrayList<>();
    try (Table table = cluster.hbase.getTable(args.table()); ResultScanner results = table.getScanner(scan)) {
      for (Result result : results) {
        for (Cell cell : result.rawCells()) {
          cells.add(Map.of("row", CellUtil.cloneRow(cell), "family", CellUtil.cloneFamily(cell),
              "qualifier", CellUtil.cloneQualifier(cell), "timestamp", (double) cell.getTimestamp(),
              "type", cell.getType().name(), "value", CellUtil.cloneValue(cell)));
        }
      }
    }
    return cells;
  }
}
