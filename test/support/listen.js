import { once } from "node:events";
import { createServer } from "node:net";

/** A loopback listener that lasts as long as the test. */
export async function listen(t, onConnection) {
  const sockets = [];
  const server = createServer((socket) => {
    sockets.push(socket.on("error", () => {}));
    onConnection(socket);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return { server, sockets, address: `127.0.0.1:${server.address().port}` };
}
