import type { SocketAdapter } from "../../src/ports/sockets.ts";
import { builtIn } from "./built-in.ts";

/** TCP through `node:net`, which Bun and Deno have too. */
export const nodeSockets: SocketAdapter = {
  checkAccess() {},
  connect(host, port, { opened, closed }) {
    const socket = builtIn("net").connect({
      host,
      port,
      noDelay: true,
      keepAlive: true,
      keepAliveInitialDelay: 30_000,
    });
    socket.on("error", closed).on("end", () => closed()).on("close", () => closed()).on("connect", () => {
      socket.unref();
      opened();
    });
    // Only a socket that is read notices that the other side has gone.
    socket.unref().resume();
    return {
      write: (bytes, done) => void socket.write(bytes, (error) => error ? closed(error) : done()),
      close: () => void socket.destroy(),
    };
  },
};
