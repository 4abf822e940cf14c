// One streamed job, which reports on itself: node stream-job.js noop|rows|slow|TARGET_TABLE READ_OPTIONS
import { monitorEventLoopDelay } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { SparkSession } from "phoenix-frames";

const [consumer, json] = process.argv.slice(2);
const options = JSON.parse(json);
const df = SparkSession.builder().master("local[2]").getOrCreate().read.format("phoenix").options(options).load();

async function run(): Promise<number> {
  if (consumer === "noop") return df.write.format("noop").mode("overwrite").save();
  if (consumer !== "rows" && consumer !== "slow") return df.saveToPhoenix({ table: consumer, zkUrl: options.zkUrl });
  let count = 0;
  for await (const _ of df) {
    // Long enough for every reader to run as far ahead as it may.
    if (count++ % 4_000_000 === 100_000 && consumer === "slow") await sleep(1500);
  }
  return count;
}

const delay = monitorEventLoopDelay({ resolution: 1 });
delay.enable();
// In its first second, the process also loads and compiles the library's code.
let firstHold = 0;
setTimeout(() => {
  firstHold = delay.max;
  delay.reset();
}, 1000).unref();
const start = performance.now();
const count = await run();
const time = (performance.now() - start) / 1000;
const heldMillis = [firstHold, delay.max].map((nanos) => Math.round(nanos / 1e6));
console.log(JSON.stringify({ count, time, peakBytes: process.resourceUsage().maxRSS * 1024, heldMillis }));
