// A whole program, timed from its process's start: node first-answer.js ZK_URL TABLE
import { SparkSession } from "phoenix-frames";
import { checksumOf } from "./plays.js";

const [zkUrl, table] = process.argv.slice(2);
const spark = SparkSession.builder().getOrCreate();
const checksum = await checksumOf(spark.read.format("phoenix").options({ table, zkUrl }).load());
console.log(`${performance.now() / 1000}:${checksum}`);
