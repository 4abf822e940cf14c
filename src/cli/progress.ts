import type { Progress } from "../index.js";

/** A command that ends sooner shows no bar. */
const QUIET_MILLIS = 500;
const BAR_WIDTH = 24;
const CLEAR_LINE = "\r\x1b[K";

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;

/** What to say, and the share of the work that is done, if that is known. */
export type Status = (progress: Progress) => { readonly text: string; readonly share?: number };

export const readingStatus: Status = ({ rows, rowsWritten, bytes, partitions, totalPartitions }) => ({
  text: `${counted(rows || rowsWritten, "row")}, ${(bytes / 1e6).toFixed(1)} MB, ${partitions}/${totalPartitions} partitions`,
  share: totalPartitions > 1 ? partitions / totalPartitions : undefined,
});

/** One line on standard error, if that is a terminal. It makes way for anything that is printed. */
export class ProgressBar {
  last?: Progress;
  private isDrawn = false;
  private timer?: NodeJS.Timeout;
  private started?: number;

  start(status: Status): void {
    const { stdout, stderr, env } = process;
    if (!stderr.isTTY || env.TERM === "dumb") return;
    this.stop();
    if (this.started === undefined) {
      const write = stdout.write.bind(stdout);
      stdout.write = (...args: [string]) => {
        this.stop();
        return write(...args);
      };
    }
    this.started = performance.now();
    this.timer = setInterval(() => this.draw(status), 100).unref();
  }

  stop(): void {
    clearInterval(this.timer);
    if (this.isDrawn) process.stderr.write(CLEAR_LINE);
    this.isDrawn = false;
  }

  private draw(status: Status): void {
    const millis = performance.now() - (this.started ?? 0);
    if (millis < QUIET_MILLIS) return;
    const { text = "starting", share } = this.last ? status(this.last) : {};
    const full = Math.round((share ?? 0) * BAR_WIDTH);
    // While the end is unknown, a mark goes round.
    const bar = share === undefined ? `${" ".repeat((millis / 100) % (BAR_WIDTH - 2))}<=>` : "#".repeat(full);
    const percent = share === undefined ? "" : `${Math.floor(share * 100)}%  `;
    const line = `[${bar.padEnd(BAR_WIDTH)}] ${percent}${text}, ${Math.floor(millis / 1000)} s`;
    // A line that wrapped could not be cleared.
    process.stderr.write(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
    this.isDrawn = true;
  }
}
