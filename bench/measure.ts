import { execFile } from "node:child_process";
import { cpus, totalmem } from "node:os";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export const ROUNDS = 5;
/** For a live scan of the whole table, whose first round is long enough to warm either side. */
export const LONG_ROUNDS = 3;

/** The best time of several rounds, the first of which warm up. Each round's answer must be `expected`. */
export async function bestOf(
  expected: number,
  round: (index: number) => Promise<number>,
  rounds = ROUNDS,
): Promise<number> {
  const times: number[] = [];
  for (let index = 0; index < rounds; index++) {
    const start = performance.now();
    check(await round(index), expected);
    times.push((performance.now() - start) / 1000);
  }
  return Math.min(...times);
}

/** As `bestOf`, for the rounds that another process reports, each as `seconds:answer`. */
export function bestReported(expected: number, report: string): number {
  const rounds = report
    .trim()
    .split(" ")
    .map((round) => round.split(":").map(Number));
  for (const [, answer] of rounds) check(answer, expected);
  return Math.min(...rounds.map(([seconds]) => seconds));
}

/** What a program of this folder prints, in a new process. */
export async function runProgram(file: string, ...args: string[]): Promise<string> {
  // Node reads extra certificates before it runs any program, which takes it 40 ms.
  const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;
  const program = fileURLToPath(new URL(file, import.meta.url));
  return (await promisify(execFile)(process.execPath, [program, ...args], { env })).stdout.trim();
}

export function check(answer: number, expected: number): void {
  if (answer !== expected) throw new Error(`A round answered ${answer}, not ${expected}.`);
}

export interface Result {
  readonly job: string;
  readonly ours: number;
  readonly peer: string;
  readonly theirs: number;
}

export function printResults(results: readonly Result[]): void {
  if (results.length === 0) return;
  const machine = `${cpus().length} cores (${cpus()[0].model}), ${Math.round(totalmem() / 2 ** 30)} GB`;
  console.log(`\n${machine}, Node ${process.version}, best of ${ROUNDS} rounds, or ${LONG_ROUNDS} for live scans`);
  printTable(["Job", "phoenix-frames", "Peer", "Peer's time", "Times as fast"], results.map(resultRow));
}

export function resultRow({ job, ours, peer, theirs }: Result): string[] {
  return [job, seconds(ours), peer, seconds(theirs), (theirs / ours).toFixed(1)];
}

export function seconds(time: number): string {
  return time < 0.1 ? `${(time * 1000).toFixed(2)} ms` : `${time.toFixed(2)} s`;
}

export function printTable(header: readonly string[], rows: readonly (readonly string[])[]): void {
  if (rows.length === 0) return;
  console.log(`\n| ${header.join(" | ")} |\n|${"---|".repeat(header.length)}`);
  for (const row of rows) console.log(`| ${row.join(" | ")} |`);
}
