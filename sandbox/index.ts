export { hasSecondLoopback, startDistributed } from "./distributed.js";
export { siteXml } from "./hbase-site.js";
export { freePort, type JavaOptions, type JavaProcess, startJava } from "./java-process.js";
export { attachSandbox, type Sandbox, type SandboxOptions, startSandbox } from "./sandbox.js";
export { buildJava, missingTools } from "./toolchain.js";
