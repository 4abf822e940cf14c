package commands;

import cluster.Cluster;
import org.apache.hadoop.hbase.NamespaceDescriptor;
import org.apache.hadoop.hbase.NamespaceExistException;
import org.apache.hadoop.hbase.client.Admin;
import org.apache.hadoop.hbase.client.ColumnFamilyDescriptorBuilder;
import org.apache.hadoop.hbase.client.TableDescriptorBuilder;

/** HBase tables and their snapshots. */
public final class Tables {
  public static void create(Cluster cluster, Args args) throws Exception {
    TableDescriptorBuilder table = TableDescriptorBuilder.newBuilder(args.table());
    args.strings("settings").forEach(table::setValue);
    for (Args family : args.objects("families")) {
      ColumnFamilyDescriptorBuilder builder = ColumnFamilyDescriptorBuilder.newBuilder(family.bytes("name"));
      family.strings("settings").forEach(builder::setValue);
      table.setColumnFamily(builder.build());
    }
    byte[][] splits = args.list("splits").stream().map(Args::toBytes).toArray(byte[][]::new);
    try (Admin admin = cluster.hbase.getAdmin()) {
      createNamespace(admin, args.table().getNamespaceAsString());
      if (splits.length == 0) admin.createTable(table.build());
      else admin.createTable(table.build(), splits);
    }
  }

  private static void createNamespace(Admin admin, String name) throws Exception {
    if (name.equals(NamespaceDescriptor.DEFAULT_NAMESPACE_NAME_STR)) return;
    try {
      admin.createNamespace(NamespaceDescriptor.create(name).build());
    } catch (NamespaceExistException exists) {
      // All that was wanted.
    }
  }

  public static void alter(Cluster cluster, Args args) throws Exception {
    try (Admin admin = cluster.hbase.getAdmin()) {
      TableDescriptorBuilder table = TableDescriptorBuilder.newBuilder(admin.getDescriptor(args.table()));
      args.strings("settings").forEach(table::setValue);
      admin.modifyTable(table.build());
    }
  }

  public static void drop(Cluster cluster, Args args) throws Exception {
    try (Admin admin = cluster.hbase.getAdmin()) {
      if (admin.isTableEnabled(args.table())) admin.disableTable(args.table());
      admin.deleteTable(args.table());
    }
  }

  public static void truncate(Cluster cluster, Args args) throws Exception {
    try (Admin admin = cluster.hbase.getAdmin()) {
      admin.disableTable(args.table());
      admin.truncateTable(args.table(), true);
    }
  }

  public static void setEnabled(Cluster cluster, Args args) throws Exception {
    try (Admin admin = cluster.hbase.getAdmin()) {
      if (args.flag("enabled")) admin.enableTable(args.table());
      else admin.disableTable(args.table());
    }
  }

  public static void snapshot(Cluster cluster, Args args) throws Exception {
    try (Admin admin = cluster.hbase.getAdmin()) {
      admin.snapshot(args.string("snapshot"), args.table());
    }
  }

  public static void cloneSnapshot(Cluster cluster, Args args) throws Exception {
    try (Admin admin = cluster.hbase.getAdmin()) {
      admin.cloneSnapshot(args.string("snapshot"), args.table());
    }
  }

  public static void deleteSnapshot(Cluster cluster, Args args) throws Exception {
    try (Admin admin = cluster.hbase.getAdmin()) {
      admin.deleteSnapshot(args.string("snapshot"));
    }
  }
}
