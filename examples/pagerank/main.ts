// PageRank on an e-mail graph kept in Phoenix: npm run demo -- [EDGE_FILE] [--master MASTER]
import { resolve } from "node:path";
import { Graph, type RDD, type SparkSession } from "phoenix-frames";
import { missingTools } from "#sandbox";
import { type Cluster, progress, runExample, UsageError, withCluster } from "../support.js";
import { type Edge, readEdges } from "./edge-file.js";
import { ENRON_SIZE, generateEdges } from "./generate.js";
import { edgesDdl, ranksDdl, SHIPPED } from "./tables.js";

await runExample("pagerank", async ({ spark, args }) => {
  if (args.length > 1) throw new UsageError("Give at most one edge file.");
  // npm runs a script in the package's folder, and keeps the user's in INIT_CWD.
  const given = args.length === 1 ? await readEdges(resolve(process.env.INIT_CWD ?? ".", args[0])) : undefined;
  const missing = process.env.PHOENIX_SANDBOX ? undefined : missingTools();
  if (missing !== undefined) {
    progress(missing);
    return rankWithoutServer(spark, given);
  }
  if (given === undefined) progress("No edge file was given: generating a graph of Enron's size");
  const edges = given ?? generateEdges(ENRON_SIZE);
  return withCluster((cluster) => rankInPhoenix(spark, cluster, edges));
});

async function rankInPhoenix(spark: SparkSession, { zkUrl, schema }: Cluster, edges: Edge[]): Promise<void> {
  const sc = spark.sparkContext;
  const phoenix = spark.phoenix({ zkUrl });
  const [edgeTable, rankTable] = [`${schema}EMAIL_ENRON`, `${schema}EMAIL_ENRON_PAGERANK`];
  progress(`Creating ${edgeTable} and ${rankTable}`);
  await phoenix.execute(edgesDdl(edgeTable));
  await phoenix.execute(ranksDdl(rankTable));

  progress(`Saving ${edges.length} edges`);
  await sc.parallelize(edges).saveToPhoenix(edgeTable, ["MAIL_FROM", "MAIL_TO"], { zkUrl });

  progress("Reading them as an RDD, ranking, and saving the ranks");
  const rdd = sc.phoenixTableAsRDD(edgeTable, ["MAIL_FROM", "MAIL_TO"], { zkUrl });
  await rank(rdd.map((e) => [e.MAIL_FROM, e.MAIL_TO] as Edge)).saveToPhoenix(rankTable, ["ID", "RANK"], { zkUrl });

  const query = `SELECT ID, RANK FROM ${rankTable} ORDER BY RANK DESC LIMIT 5`;
  progress(`Asking Phoenix: ${query}`);
  printRanks((await phoenix.sql(query).collect()).map(({ ID, RANK }) => [ID, RANK]));
}

async function rankWithoutServer(spark: SparkSession, given: Edge[] | undefined): Promise<void> {
  let edges: RDD<Edge>;
  if (given === undefined) {
    progress(`Ranking the snapshot of ${SHIPPED.size.edges} generated edges that comes with this example instead`);
    const snapshot = spark.read.format("phoenix").options(SHIPPED.options).load();
    edges = snapshot.rdd.map((e) => [e.MAIL_FROM, e.MAIL_TO] as Edge);
  } else {
    progress("Ranking the file's edges in memory instead; nothing is saved");
    // The table's key would keep one of each edge.
    edges = spark.sparkContext.parallelize([...new Map(given.map((edge) => [edge.join(), edge])).values()]);
  }
  const ranks = await rank(edges).collect();
  printRanks(ranks.sort((a, b) => b[1] - a[1]).slice(0, 5));
}

function rank(edges: RDD<Edge>): RDD<[bigint, number]> {
  return Graph.fromEdgeTuples(edges, 1.0).pageRank(0.001).vertices;
}

function printRanks(rows: readonly (readonly unknown[])[]): void {
  for (const [id, rank] of [["ID", "RANK"], ...rows]) console.log(`${String(id).padStart(8)}  ${rank}`);
}
