// The routes. Each reads only the rows that it answers with.
import type { IncomingMessage, ServerResponse } from "node:http";
import { ConnectionError, jsonReplacer, type SparkSession } from "phoenix-frames";

type Post = { AUTHOR: string; ID: bigint; POSTED: Date; LIKES: number };

const PAGE_ROWS = 20;
const LARGEST_PAGE = 500;

class BadRequest extends Error {}

/** A page begins after the last key of the one before, so the thousandth costs no more than the first. */
async function page(spark: SparkSession, query: URLSearchParams, signal: AbortSignal): Promise<object> {
  const [author, id, limit] = [query.get("author"), query.get("id") ?? "", Number(query.get("limit") ?? PAGE_ROWS)];
  if (!Number.isInteger(limit) || limit < 1 || limit > LARGEST_PAGE) {
    throw new BadRequest(`limit must be a whole number from 1 to ${LARGEST_PAGE}.`);
  }
  if (author === null ? id !== "" : !/^-?\d+$/.test(id) || BigInt.asIntN(64, BigInt(id)) !== BigInt(id)) {
    throw new BadRequest("author and id go together, and id is a whole number of 64 bits.");
  }
  const found =
    author === null
      ? spark.sql("SELECT * FROM posts ORDER BY AUTHOR, ID LIMIT ?", [limit + 1])
      : spark.sql("SELECT * FROM posts WHERE (AUTHOR, ID) > (?, ?) ORDER BY AUTHOR, ID LIMIT ?", [
          author,
          BigInt(id),
          limit + 1,
        ]);
  // One row more tells whether there is another page.
  const rows = await found.as<Post>().collect({ signal });
  const posts = rows.slice(0, limit);
  if (rows.length <= limit) return { posts, next: null };
  const { AUTHOR, ID } = posts[limit - 1];
  return { posts, next: `/posts?${new URLSearchParams({ author: AUTHOR, id: String(ID), limit: String(limit) })}` };
}

/** The index has the posts in this order. */
async function topTen(spark: SparkSession, _: URLSearchParams, signal: AbortSignal): Promise<object> {
  return { posts: await spark.sql("SELECT * FROM posts ORDER BY LIKES DESC LIMIT 10").collect({ signal }) };
}

const ROUTES = new Map([
  ["/posts", page],
  ["/top", topTen],
]);

export async function answer(spark: SparkSession, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const send = (status: number, body: object): void => {
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body, jsonReplacer));
  };
  // A caller who hangs up stops the query.
  const left = new AbortController();
  response.on("close", () => left.abort());
  try {
    const [path, query] = String(request.url).split(/\?(.*)/);
    const route = request.method === "GET" ? ROUTES.get(path) : undefined;
    if (route === undefined) send(404, { error: "There are GET /posts and GET /top." });
    else send(200, await route(spark, new URLSearchParams(query), left.signal));
  } catch (error) {
    if (left.signal.aborted) return;
    if (error instanceof BadRequest) return send(400, { error: error.message });
    // The message may name servers or quote data, so it goes to the log and not to the caller.
    console.error(error);
    send(error instanceof ConnectionError ? 503 : 500, { error: "The query failed." });
  }
}
