package commands;

import cluster.Cluster;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.hbase.client.Admin;
import org.apache.hadoop.hbase.ipc.RpcServer;
import org.apache.hadoop.hbase.regionserver.HRegionServer;
import org.apache.hadoop.hbase.security.SaslUtil;
import org.apache.hadoop.hbase.security.access.Permission;
import org.apache.hadoop.hbase.security.access.UserPermission;

/** For a cluster with Kerberos, TLS or an AccessController. */
public final class Security {
  /** Gives `user` the `actions`, such as "RW", on `table`. Region servers learn of it a moment later. */
  public static void grant(Cluster cluster, Args args) throws Exception {
    Permission permission = Permission.newBuilder(args.table()).withActionCodes(args.bytes("actions")).build();
    try (Admin admin = cluster.hbase.getAdmin()) {
      admin.grant(new UserPermission(args.string("user"), permission), false);
    }
  }

  /** As `grant`, on every table and on those to come. */
  public static void grantGlobally(Cluster cluster, Args args) throws Exception {
    Permission permission = Permission.newBuilder().withActionCodes(args.bytes("actions")).build();
    try (Admin admin = cluster.hbase.getAdmin()) {
      admin.grant(new UserPermission(args.string("user"), permission), false);
    }
  }

  /** Changes `settings` of the servers' RPC, for connections from now on. */
  public static void reconfigure(Cluster cluster, Args args) throws Exception {
    // HBase reads the levels of protection only at its start.
    Field levels = RpcServer.class.getDeclaredField("saslProps");
    levels.setAccessible(true);
    for (HRegionServer server : servers(cluster)) {
      args.strings("settings").forEach(server.getConfiguration()::set);
      ((RpcServer) server.getRpcServer()).onConfigurationChange(server.getConfiguration());
      levels.set(server.getRpcServer(), SaslUtil.initSaslProperties(server.getConfiguration().get("hbase.rpc.protection")));
    }
  }

  /** The RPC ports of the master, and then of the region servers. */
  public static Object ports(Cluster cluster, Args args) {
    List<Integer> ports = new ArrayList<>();
    for (HRegionServer server : servers(cluster)) ports.add(server.getServerName().getPort());
    return ports;
  }

  private static List<HRegionServer> servers(Cluster cluster) {
    List<HRegionServer> servers = new ArrayList<>(List.of(cluster.servers.getActiveMaster()));
    cluster.servers.getRegionServers().forEach(thread -> servers.add(thread.getRegionServer()));
    return servers;
  }
}
