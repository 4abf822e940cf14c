import { cpus } from "node:os";
import { startJava } from "#sandbox";

export const ROUNDS = 4;

/** The best time of several rounds, the first of which warms up. Each round's answer must be `expected`. */
export async function bestOf(expected: number, round: (index: number) => Promise<number>): Promise<number> {
  const times: number[] = [];
  for (let index = 0; index < ROUNDS; index++) {
    const start = performance.now();
    check(await round(index), expected);
    times.push((performance.now() - start) / 1000);
  }
  return Math.min(...times);
}

export function check(answer: number, expected: number): void {
  if (answer !== expected) throw new Error(`A round answered ${answer}, not ${expected}.`);
}

export interface JdbcJob {
  readonly job: "scan" | "upsert" | "group" | "first";
  /** One for each round. */
  readonly tables: readonly string[];
  readonly expected: number;
}

/** As `bestOf`, for Phoenix's driver in a JVM of its own. Connecting is not timed. */
export async function bestOfJdbc(zkUrl: string, { job, tables, expected }: JdbcJob): Promise<number> {
  const peer = await startJava("peers.JdbcPeer", { args: [zkUrl, job, String(expected), ...tables] });
  await peer.stop();
  const rounds = peer.ready.split(" ").map((round) => round.split(":").map(Number));
  for (const [, answer] of rounds) check(answer, expected);
  return Math.min(...rounds.map(([seconds]) => seconds));
}

export interface Result {
  readonly job: string;
  readonly ours: number;
  readonly peer: string;
  readonly theirs: number;
}

export function printResults(results: readonly Result[]): void {
  console.log(`\n${cpus().length} cores (${cpus()[0].model}), Node ${process.version}, best of ${ROUNDS} rounds\n`);
  console.log("| Job | phoenix-frames | Peer | Peer's time | Times as fast |\n|---|---|---|---|---|");
  for (const { job, ours, peer, theirs } of results) {
    console.log(`| ${job} | ${ours.toFixed(2)} s | ${peer} | ${theirs.toFixed(2)} s | ${(theirs / ours).toFixed(2)} |`);
  }
}
