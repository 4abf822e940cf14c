// npm run test:faults -- [--seed N] [--faults N] [--only TEXT]
import { parseArgs } from "node:util";
import { hasSecondLoopback } from "#sandbox";
import { KINDS } from "./kinds.js";
import { drawFaults, LOG_DIR, Trial } from "./trial.js";

const { values } = parseArgs({
  options: {
    seed: { type: "string", default: "1" },
    faults: { type: "string", default: "200" },
    only: { type: "string", default: "" },
  },
});
const [seed, count] = [Number(values.seed), Number(values.faults)];
const chosen = Object.keys(KINDS).filter((kind) => kind.includes(values.only));
if (!Number.isInteger(seed) || !Number.isInteger(count) || count < 1) quit("--seed and --faults take whole numbers.");
if (chosen.length === 0) quit(`--only takes a part of one of these:\n  ${Object.keys(KINDS).join("\n  ")}`);
if (!(await hasSecondLoopback())) quit("The fault suite needs the loopback address 127.0.0.2.");
const faults = values.only
  ? Array.from({ length: count }, (_, i) => chosen[i % chosen.length])
  : drawFaults(seed, count);

const trial = await Trial.start(seed, console.error);
const { tally } = trial.workload;
try {
  console.log(`Seed ${seed}. The servers' logs will be in ${LOG_DIR}.`);
  for (const [i, kind] of faults.entries()) {
    const began = performance.now();
    const detail = await trial.inject(kind);
    const seconds = ((performance.now() - began) / 1000).toFixed(1);
    const wrong = `${tally.lost.size} lost, ${tally.doubled.size} doubled, ${trial.failures.length} failed`;
    console.log(
      `${String(i + 1).padStart(4)} ${seconds.padStart(5)} s  ${wrong}  ${kind}${detail ? `: ${detail}` : ""}`,
    );
  }
  await trial.judgeAll();
} finally {
  report();
  await trial.stop();
}
process.exitCode = tally.lost.size + tally.doubled.size + trial.failures.length === 0 ? 0 : 1;

function report() {
  const table = (title, counts) => {
    console.log(`\n${title}: ${[...counts.values()].reduce((sum, each) => sum + each, 0)}`);
    for (const [name, each] of [...counts].sort((a, b) => b[1] - a[1])) console.log(String(each).padStart(6), name);
  };
  const rows = (title, names) => console.log(`${title}: ${names.size}`, [...names].slice(0, 10).join("; "));
  table("Faults injected", trial.injected);
  table("Exceptions that the client was sent", trial.exceptions);
  for (const error of trial.failures) console.log("\n", error);
  const { reads, saves } = trial.workload;
  console.log(
    `\nReads: ${reads}. Saves: ${saves}. Jobs failed: ${trial.failures.length}. Rows checked: ${tally.checked}.`,
  );
  console.log(`Jobs ended at most ${Math.ceil(trial.slowestRecovery / 1000)} s after their fault.`);
  rows("Rows lost", tally.lost);
  rows("Rows doubled", tally.doubled);
  console.log(`Seconds: ${Math.round(performance.now() / 1000)}`);
}

function quit(message) {
  console.error(message);
  process.exit(2);
}
