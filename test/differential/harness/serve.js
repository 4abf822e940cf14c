// Keeps one PySpark running, and remembers its answers, for work on the cases:
//   node test/differential/harness/serve.js .cache/judge.sock &
//   SPARK_JUDGE=.cache/judge.sock CASES=strings node --test test/differential/differential.test.js
import { createServer } from "node:net";
import { createInterface } from "node:readline";
import { startJudge } from "./judge.js";

const judge = await startJudge();
const answers = new Map();

// A case is Python code, so only this user may connect.
process.umask(0o077);
const server = createServer(async (socket) => {
  const lines = createInterface({ input: socket });
  lines.on("error", () => socket.destroy());
  try {
    for await (const line of lines) {
      if (socket.destroyed) return;
      if (!answers.has(line)) answers.set(line, judge.ask(JSON.parse(line)));
      socket.write(`${JSON.stringify(await answers.get(line))}\n`);
    }
  } catch (error) {
    console.error(error.message);
    socket.destroy();
  }
}).listen(process.argv[2]);

for (const signal of ["SIGINT", "SIGTERM"]) {
  process.once(signal, async () => {
    server.close();
    await judge.stop();
    process.exit();
  });
}
