// The entry point of a child process. It passes messages between its parent and the thread that owns DuckDB.
import { toPortableError } from "../../common/errors.js";
import { pack, startThread, unpack } from "./link.js";
import type { Crash, Reply } from "./protocol.js";

/** An orderly exit would wait for DuckDB's calls. */
const die = (): void => void process.kill(process.pid, "SIGKILL");
const message = (reply: Reply | Crash): void => void process.send?.(pack(reply), () => {});

const thread = startThread(JSON.parse(process.argv[2]), {
  message,
  error: (cause) => message({ kind: "crash", error: toPortableError(cause) }),
  exit: () => process.disconnect?.(),
});
process.on("message", (bytes: Uint8Array) => thread.send(unpack(bytes)));
process.on("disconnect", die);
if (!process.connected) die();
