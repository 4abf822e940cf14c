// The entry point of a thread that makes one call of a function of scalars/.
import { workerData } from "node:worker_threads";
import { toPortableError } from "../../../common/errors.js";
import type { SlowAnswer, SlowCall } from "./compute.js";
import { instantiate } from "./instantiate.js";

const { site, args, port } = workerData as SlowCall;
try {
  port.postMessage({ value: instantiate(site)(args) } satisfies SlowAnswer);
} catch (error) {
  port.postMessage({ error: toPortableError(error) } satisfies SlowAnswer);
}
