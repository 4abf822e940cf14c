// A whole program, which the benchmark times from outside: node first-answer.js ZK_URL TABLE
import { SparkSession } from "phoenix-frames";

const [zkUrl, table] = process.argv.slice(2);
const spark = SparkSession.builder().getOrCreate();
console.log((await spark.read.format("phoenix").options({ table, zkUrl }).load().take(1)).length);
