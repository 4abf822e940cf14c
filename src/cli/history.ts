// The shell's history, in a file that only its owner can read. A shell works without one, so nothing here fails.
import { appendFile, readFile } from "node:fs/promises";
import { homedir } from "node:os";
import { join } from "node:path";

export const HISTORY_SIZE = 1000;

const MAY_HOLD_A_SECRET = /password|secret|token|\bOPTIONS?\b/i;

const path = (): string => process.env.PHOENIX_FRAMES_HISTORY ?? join(homedir(), ".phoenix_frames_history");

/** The newest first. */
export async function readHistory(): Promise<string[]> {
  const text = await readFile(path(), "utf8").catch(() => "");
  return text.split("\n").filter(Boolean).slice(-HISTORY_SIZE).reverse();
}

/** @param lines all of one statement, so that a secret on a line of its own is known for one */
export async function addToHistory(lines: readonly string[]): Promise<void> {
  if (MAY_HOLD_A_SECRET.test(lines.join("\n"))) return;
  await appendFile(path(), `${lines.join("\n")}\n`, { mode: 0o600 }).catch(() => {});
}
