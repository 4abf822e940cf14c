import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { ensurePython } from "#test/support/python.js";

/** Requests may be sent ahead: the answers come in their order. */
function client(input, output, describeEnd) {
  const waiting = [];
  let ended = false;
  const lines = createInterface({ input });
  lines.on("line", (line) => waiting.shift().resolve(JSON.parse(line)));
  lines.on("close", () => {
    ended = true;
    for (const { reject } of waiting.splice(0)) reject(new Error(describeEnd()));
  });
  output.on("error", () => lines.close());
  return (request) =>
    new Promise((resolve, reject) => {
      if (ended) throw new Error(describeEnd());
      waiting.push({ resolve, reject });
      output.write(`${JSON.stringify(request)}\n`);
    });
}

/** Starts PySpark, which ends when this process does. */
export async function startJudge() {
  const python = await ensurePython();
  const child = spawn(python, [fileURLToPath(new URL("judge.py", import.meta.url))], {
    env: { ...process.env, TZ: "UTC", PYSPARK_PYTHON: python, SPARK_LOCAL_IP: "127.0.0.1" },
  });
  let log = "";
  child.stderr.on("data", (text) => (log = (log + text).slice(-4000)));
  const closed = once(child, "close");
  return {
    ask: client(child.stdout, child.stdin, () => `PySpark ended:\n${log}`),
    async stop() {
      child.stdin.end();
      await closed;
    },
  };
}

/** The PySpark of serve.js if SPARK_JUDGE names its socket, or else a new one. */
export async function useJudge() {
  const path = process.env.SPARK_JUDGE;
  if (!path) return startJudge();
  const socket = connect(path);
  await once(socket, "connect");
  return { ask: client(socket, socket, () => `The PySpark at ${path} ended.`), stop: async () => socket.destroy() };
}
