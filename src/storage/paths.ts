// Paths that may be URLs. As in Hadoop, nothing in one is escaped.
import path from "node:path";

const ORIGIN = /^[a-z][a-z\d+.-]+:\/\/[^/]*/i;

/** Such as `s3a://bucket`. Empty for a disk. */
export const originOf = (given: string): string => ORIGIN.exec(given)?.[0] ?? "";

export function join(first: string, ...rest: string[]): string {
  const origin = originOf(first);
  if (origin === "") return path.join(first, ...rest);
  const inner = rest.map((part) => part.replaceAll(path.sep, "/"));
  return origin + path.posix.join("/", first.slice(origin.length), ...inner).replace(/\/$/, "");
}

export const dirname = (given: string): string => (originOf(given) === "" ? path.dirname(given) : join(given, ".."));

export const basename = (given: string): string => path.basename(given.slice(originOf(given).length));
