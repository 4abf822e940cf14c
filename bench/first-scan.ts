// A whole program, timed from its process's start: node first-scan.js READ_OPTIONS
import { SparkSession } from "phoenix-frames";

const spark = SparkSession.builder().master("local[2]").getOrCreate();
const df = spark.read.format("phoenix").options(JSON.parse(process.argv[2])).load();
const count = await df.write.format("noop").mode("overwrite").save();
console.log(`${performance.now() / 1000}:${count}`);
