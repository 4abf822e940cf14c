// The faults. Each strikes while jobs run, and resolves, once the cluster is whole again, to a few words on what it did.
import { setTimeout as sleep } from "node:timers/promises";
import { SCANNER_LEASE, splitKey, TABLES } from "./workload.js";

const QUEUE_LENGTH = "hbase.ipc.server.max.callqueue.length";
/** ZooKeeper's answer to a new session has this length, and the session's id at this offset. */
const [ZK_GREETING, ZK_SESSION_AT] = [41, 12];

/** The end of a cell's key: the server's own time, and the type that deletes a family. */
const FAMILY_MARKER = Buffer.from("7fffffffffffffff0e", "hex");

/** The traffic that a network fault may strike. */
const TRAFFIC = {
  "a scan's reply": ({ direction, bytes }) => direction === "reply" && bytes.includes("tail "),
  "a scan's request": ({ direction, bytes }) => direction === "request" && bytes.includes("Scan"),
  "a write": isWrite,
  "a delete": ({ direction, bytes }) => direction === "request" && bytes.includes(FAMILY_MARKER),
  // Each outcome of a write that succeeded is an index and an empty result.
  "a write's reply": ({ direction, bytes }) => direction === "reply" && bytes.includes("\x0a\x04\x08\x05\x12\x00"),
};

export function isWrite({ direction, bytes }) {
  return direction === "request" && bytes.includes("Multi") && bytes.includes("note ");
}

/** Holds a packet, and lets only a part of it through. */
async function tear({ cluster, random }) {
  const [traffic, matches] = random.pick(Object.entries(TRAFFIC));
  const share = random.next();
  const held = await cluster.proxy.intercept(matches);
  held.send(Math.floor(held.bytes.length * share));
  return { held, traffic };
}

/** Resolves when a client is next sent one of these exceptions. */
function answered({ proxy }, ...names) {
  return proxy.observe(({ bytes }) => names.some((name) => bytes.includes(name)));
}

/** The master refuses to move a region that is already on its way. */
async function move({ phoenix }, table, position) {
  for (let attempt = 1; ; attempt++) {
    try {
      return await phoenix.hbase.move(table, Math.floor(position * (await phoenix.hbase.regions(table)).length));
    } catch (error) {
      if (attempt === 100) throw error;
      await sleep(300);
    }
  }
}

/** A region server that the jobs need. */
async function busyServer({ cluster, random }, tables = TABLES) {
  const [table, position] = [random.pick(tables), random.next()];
  const regions = await cluster.phoenix.hbase.regions(table);
  const { server } = regions[Math.floor(position * regions.length)];
  return { server: cluster.regionServers.find(({ route }) => server.endsWith(`:${route.port}`)), table };
}

async function loseRegionServer(context, how) {
  const { server, table } = await busyServer(context);
  await server[how]();
  await server.start();
  // It comes back with no regions.
  for (const each of TABLES) await move(context.cluster, each, context.random.next());
  return `a server of ${table}`;
}

async function loseMaster({ cluster, workload }, how) {
  await cluster.master[how]();
  // A read asks the master for its table's descriptor.
  await Promise.all([workload.read(), cluster.master.start()]);
}

/** `weight` is a kind's share of a long run. Those that start a JVM take the longest, and have the least. */
export const KINDS = {
  "split a region": {
    weight: 5,
    async inject({ cluster: { phoenix }, random, run }) {
      const table = random.pick(TABLES);
      const starts = (await phoenix.hbase.regions(table)).map(({ start }) => start);
      let key;
      do key = splitKey(table, run, random);
      while (starts.some((start) => key.equals(start)));
      await phoenix.call("Distributed.split", { table, key });
      return table;
    },
  },
  "merge two regions": {
    weight: 5,
    async inject({ cluster: { phoenix }, random, run }) {
      const [table, position] = [random.pick(TABLES), random.next()];
      const { length } = await phoenix.hbase.regions(table);
      if (length === 1) await phoenix.call("Distributed.split", { table, key: splitKey(table, run, random) });
      await phoenix.call("Distributed.merge", { table, index: Math.floor(position * (length - 1)) });
      return table;
    },
  },
  "move a region": {
    weight: 8,
    async inject({ cluster, random }) {
      const table = random.pick(TABLES);
      await move(cluster, table, random.next());
      return table;
    },
  },
  "move meta": { weight: 4, inject: ({ cluster }) => move(cluster, "hbase:meta", 0) },
  "kill a region server": { weight: 2, inject: (context) => loseRegionServer(context, "kill") },
  "restart the master": { weight: 1, inject: (context) => loseMaster(context, "kill") },
  "expire a server's ZooKeeper session": {
    weight: 1,
    inject: (context) =>
      context.random.chance(0.7)
        ? loseRegionServer(context, "expireSession")
        : loseMaster(context, "expireSession").then(() => "the master"),
  },
  "expire the client's ZooKeeper session": {
    weight: 2,
    async inject({ cluster }) {
      const greeting = cluster.proxy.intercept(
        ({ route, direction, bytes }) =>
          cluster.zooKeeperRoutes.includes(route) && direction === "reply" && bytes.length === ZK_GREETING,
      );
      const expire = async (held) => {
        await cluster.phoenix.call("Distributed.expire", { session: held.bytes.readBigInt64BE(ZK_SESSION_AT) });
        held.send();
        held.resume();
      };
      // The client has a session only while it looks for meta.
      await Promise.all([greeting.then(expire), move(cluster, "hbase:meta", 0)]);
    },
  },
  "lose a ZooKeeper address": {
    weight: 3,
    async inject({ cluster, random, workload, lastZooKeeper }) {
      const [route, how] = [lastZooKeeper(), random.pick(["refuse", "silence"])];
      route[how]();
      await move(cluster, "hbase:meta", 0);
      await workload.read();
      await route.restore();
      return how;
    },
  },
  "cut a connection": {
    weight: 10,
    async inject(context) {
      const { held, traffic } = await tear(context);
      held.cut();
      return traffic;
    },
  },
  "half-close a connection": {
    weight: 8,
    async inject(context) {
      const { held, traffic } = await tear(context);
      held.halfClose();
      return traffic;
    },
  },
  "stall a connection": {
    weight: 2,
    async inject(context) {
      const { held, traffic } = await tear(context);
      await held.abandoned;
      held.cut();
      return traffic;
    },
  },
  "deliver a write after its retry": {
    weight: 2,
    async inject({ cluster }) {
      const held = await cluster.proxy.intercept(isWrite);
      await held.abandoned;
      // Time for the retry, and for later rows of its keys if the client does not hold them back.
      await sleep(1000);
      held.send();
      await sleep(500);
      held.cut();
    },
  },
  "let a scanner's lease lapse": {
    weight: 3,
    async inject({ cluster }) {
      let lapsed = false;
      answered(cluster, "UnknownScannerException", "LeaseException").then(() => {
        lapsed = true;
      });
      // A region's last reply leaves no scanner to lapse.
      while (!lapsed) {
        const held = await cluster.proxy.intercept(TRAFFIC["a scan's reply"]);
        await sleep(SCANNER_LEASE + 500);
        held.send();
        held.resume();
        await sleep(200);
      }
    },
  },
  "make a server too busy": {
    weight: 4,
    async inject(context) {
      const { server } = await busyServer(context, ["READS"]);
      const refusal = answered(context.cluster, "CallQueueTooBigException");
      await server.reconfigure({ [QUEUE_LENGTH]: 0 });
      await refusal;
      await sleep(context.random.int(100, 600));
      await server.reconfigure({ [QUEUE_LENGTH]: 300 });
    },
  },
};
