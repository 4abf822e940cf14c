// The settings of HBase's client.
import { list, timeLimit, trimmed } from "./cluster-types.js";
import { type Table, tuning } from "./declare.js";
import { anyText, boolean, oneOf, wholeNumber } from "./value-types.js";

const from = "HBase";
const FALSE = /^false$/i;

const word = (about: string) => ({ from, type: trimmed, about }) as const;
const flag = (fallback: boolean, about: string) => ({ from, type: boolean, default: fallback, about }) as const;

/** HBase's settings. Give them in `conf`, `phoenixConfigs`, the URL or hbase-site.xml, or as options. */
export const HBASE_SETTINGS = {
  "hbase.zookeeper.quorum": word("ZooKeeper's hosts, where the URL names none."),
  "hbase.zookeeper.property.clientPort": word("ZooKeeper's port: 2181 unless given."),
  "hbase.client.zookeeper.quorum": word("A ZooKeeper for clients, which comes before hbase.zookeeper.quorum."),
  "hbase.client.zookeeper.property.clientPort": word("The port of the ZooKeeper for clients."),
  "zookeeper.znode.parent": { from, type: trimmed, default: "/hbase", about: "HBase's root znode." },
  "hbase.client.registry.impl": word("Asks HBase's servers in place of ZooKeeper, by the registry's class name."),
  "hbase.client.bootstrap.servers": word("The servers of the RPC registry."),
  "hbase.masters": word("The servers of the master registry."),
  "hbase.master.hostname": word("The master, where hbase.masters is not given."),
  "hbase.master.port": word("The masters' port: 16000 unless given."),
  "hbase.rootdir": word("The default of the option `rootDir`."),

  "hbase.ipc.client.socket.timeout.connect": { from, type: timeLimit, default: 10_000, about: "For connecting." },
  "hbase.rpc.timeout": { from, type: timeLimit, default: 60_000, about: "For a call that has no limit of its own." },
  "hbase.rpc.read.timeout": { from, type: timeLimit, about: "For a call that reads, by key or in a scan." },
  "hbase.rpc.write.timeout": { from, type: timeLimit, about: "For a call that writes." },
  "hbase.client.scanner.timeout.period": { from, type: timeLimit, default: 60_000, about: "For a call of a scan." },
  "hbase.client.use.scanner.timeout.period.for.next.calls": flag(false, "Frees scans from hbase.rpc.read.timeout."),
  "hbase.client.operation.timeout": {
    from,
    type: timeLimit,
    default: 1_200_000,
    about: "The longest that retries go on without progress.",
  },
  "hbase.client.retries.number": { from, type: wholeNumber(), default: 15, about: "How often a call is tried again." },
  "hbase.client.pause": { from, type: wholeNumber(), default: 100, about: "The first pause before a retry, in ms." },
  "hbase.client.pause.server.overloaded": {
    from,
    aliases: ["hbase.client.pause.cqtbe"],
    type: wholeNumber(),
    about: "Takes the place of hbase.client.pause when a server's queue of calls is full.",
  },
  "hbase.client.scanner.max.result.size": {
    from,
    type: wholeNumber(1),
    default: 2 << 20,
    about: "The bytes that a scanner asks for at a time.",
  },

  "hbase.security.authentication": {
    from,
    type: { ...oneOf("simple", "kerberos", ""), description: "simple or kerberos" },
    about: "How we log in.",
  },
  "hbase.myclient.principal": { ...word("The Kerberos principal to log in as."), from: "Phoenix" },
  "hbase.myclient.keytab": { ...word("Its keytab."), from: "Phoenix" },
  "hbase.client.keytab.principal": word("The principal, where Phoenix's two settings are not given."),
  "hbase.client.keytab.file": word("Its keytab."),
  "hbase.master.kerberos.principal": word("The masters' principal. It may hold _HOST."),
  "hbase.regionserver.kerberos.principal": word("The region servers' principal. It may hold _HOST."),
  "hbase.unsafe.client.kerberos.hostname.disable.reversedns": flag(false, "Takes _HOST as it is, with no look-up."),
  "hbase.rpc.protection": { from, type: list, about: "Any of authentication, integrity and privacy." },
  "hbase.ipc.client.fallback-to-simple-auth-allowed": flag(false, "Goes on where a server asks for no Kerberos."),

  "hbase.client.netty.tls.enabled": flag(false, "Speaks TLS to HBase's servers."),
  "hbase.client.netty.tls.verify.server.hostname": flag(true, "Checks that a certificate names its server."),
  "hbase.rpc.tls.keystore.location": word("The file with our certificate and key."),
  "hbase.rpc.tls.keystore.password": { from, type: anyText, about: "Its password." },
  "hbase.rpc.tls.truststore.location": word("The file with the certificates that we trust."),
  "hbase.rpc.tls.truststore.password": { from, type: anyText, about: "Its password." },
  "hbase.rpc.tls.enabledProtocols": { from, type: list, about: "TLSv1.2, TLSv1.3 or both." },
  "hbase.rpc.tls.protocol": { from, type: list, about: "The same, where enabledProtocols is not given." },
  "hbase.rpc.tls.ciphersuites": { from, type: list, about: "The cipher suites, by Java's names." },

  "hbase.rpc.tls.clr": {
    from,
    aliases: ["hbase.rpc.tls.ocsp"],
    affects: ["TLS"],
    harmless: FALSE,
    wayOut: "Certificates are not checked for revocation. Set it to false to do without.",
  },
  "hbase.zookeeper.property.client.secure": {
    from,
    aliases: ["zookeeper.client.secure"],
    affects: ["ZooKeeper"],
    harmless: FALSE,
    wayOut: 'There is no TLS to ZooKeeper. Ask HBase\'s masters instead, with "jdbc:phoenix+master:host:16000".',
  },
  "spark.hbase.connector.security.credentials.enabled": {
    from: "SHC",
    affects: ["format hbase"],
    harmless: FALSE,
    wayOut: "Name the same login in hbase.client.keytab.principal and hbase.client.keytab.file, and set it to false.",
  },

  ...tuning(
    from,
    `hbase.cells.scanned.per.heartbeat.check hbase.client.default.cell.codec hbase.client.ipc.* hbase.client.keyvalue.*
    hbase.client.localityCheck.* hbase.client.locate.* hbase.client.log.* hbase.client.max.* hbase.client.meta.*
    hbase.client.metrics.* hbase.client.nonces.* hbase.client.perserver.* hbase.client.prefetch* hbase.client.primaryCall*
    hbase.client.replica* hbase.client.rpc.* hbase.client.scanner.async.prefetch hbase.client.scanner.caching
    hbase.client.serverside.* hbase.client.start.log.errors.counter hbase.client.sync.*
    hbase.client.write.* hbase.cluster.distributed hbase.defaults.* hbase.dynamic.jars.dir hbase.hconnection.*
    hbase.htable.* hbase.ipc.client.connect* hbase.ipc.client.socket.timeout.read hbase.ipc.client.socket.timeout.write
    hbase.ipc.client.specificThreadForWriting hbase.ipc.client.tcp* hbase.local.dir hbase.master.info.port hbase.meta.*
    hbase.regionserver.info.port hbase.regionserver.lease.period hbase.regionserver.wal.codec hbase.rpc.client.*
    hbase.rpc.controllerfactory.class hbase.rpc.rows.* hbase.rpc.shortoperation.timeout hbase.rpc.tls.keystore.type
    hbase.rpc.tls.truststore.type hbase.tmp.dir zookeeper.recovery.* zookeeper.session.timeout`,
  ),
} as const satisfies Table;
