import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const tsc = fileURLToPath(new URL("../../node_modules/typescript/bin/tsc", import.meta.url));

/** What the compiler has to say about a project: nothing, if it compiles. */
export function compilerErrors(project) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [tsc, "-p", project, "--pretty", "false"], {
    encoding: "utf8",
  });
  return status === 0 ? "" : stdout + stderr || `tsc ended with status ${status}`;
}
