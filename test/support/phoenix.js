import { randomBytes } from "node:crypto";
import { attachSandbox, startSandbox } from "#sandbox";

/** Starts a cluster as tests want it: regions can move, and a scanner's lease runs out soon. */
export function startTestSandbox(options = {}) {
  const settings = { "hbase.client.scanner.timeout.period": 20_000, ...options.settings };
  return startSandbox({ regionServers: 2, ...options, settings });
}

let shared;

/** The cluster that `PHOENIX_SANDBOX` names, or else one that lives as long as this process. */
export function usePhoenix() {
  shared ??= process.env.PHOENIX_SANDBOX ? attachSandbox(process.env.PHOENIX_SANDBOX) : startTestSandbox();
  return shared;
}

/** An upper-case name, for a table, view, index or snapshot, that no other test on the cluster has. */
export function uniqueName(prefix = "T") {
  return `${prefix}_${randomBytes(5).toString("hex").toUpperCase()}`;
}
