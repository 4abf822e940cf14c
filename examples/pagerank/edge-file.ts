import { readFile } from "node:fs/promises";
import { gunzipSync } from "node:zlib";
import { UsageError } from "../support.js";

export type Edge = [from: bigint, to: bigint];

const FIELD = String.raw`\s*("?)\s*([+-]?\d+)\s*`;
/** Two whole numbers, perhaps quoted. A spreadsheet may add empty fields. */
const EDGE = new RegExp(String.raw`^${FIELD}\1\s*[,;|\s]${FIELD}\3[,;|\s]*$`);
/** A comment or an empty line. A spreadsheet's #N/A or #REF! is no comment. */
const IGNORED = /^\s*(%|#(?!N\/A|[A-Z/0]+[!?]))|^[,;|"\s]*$|^sep=.$/;
/** Names of columns: it has letters, and no field that is a number. */
const HEADER = /^(?!(.*[,;|\s])?"?[+-]?\d).*\p{L}/u;
/** A header that names the target first, as MAIL_TO,MAIL_FROM does. */
const REVERSED = /^[^a-z]*(mail_?)?(to|target|dst)[^,;|\s]*[,;|"\s]+(mail_?)?(from|source|src)/i;

/** Reads CSV or SNAP's text, gzipped or not. Comments, empty lines and a header are passed over; nothing else is. */
export async function readEdges(path: string): Promise<Edge[]> {
  const edges: Edge[] = [];
  let reversed = false;
  for (const [i, line] of (await readText(path)).split(/\r\n?|\n/).entries()) {
    const match = line.length < 200 ? EDGE.exec(line) : null;
    const edge = match && ([BigInt(match[2]), BigInt(match[4])] satisfies Edge);
    if (edge?.every((id) => BigInt.asIntN(64, id) === id)) edges.push(reversed ? [edge[1], edge[0]] : edge);
    else if (edges.length === 0 && HEADER.test(line)) reversed ||= REVERSED.test(line);
    else if (!IGNORED.test(line)) {
      const found = JSON.stringify(line.slice(0, 80));
      throw new UsageError(
        `${path}, line ${i + 1}: an edge is two whole numbers of up to 64 bits, but this is ${found}.`,
      );
    }
  }
  if (edges.length === 0) throw new UsageError(`${path} has no edges. Each line should be two numbers, such as 12,34.`);
  return edges;
}

async function readText(path: string): Promise<string> {
  try {
    const stored = await readFile(path);
    const bytes = stored[0] === 0x1f && stored[1] === 0x8b ? gunzipSync(stored) : stored;
    const encoding = { fffe: "utf-16le", feff: "utf-16be" }[bytes.toString("hex", 0, 2)];
    return new TextDecoder(encoding).decode(bytes);
  } catch (error) {
    throw new UsageError(`${path} cannot be read: ${(error as Error).message}`);
  }
}
