import type { Runtime } from "../../src/ports/runtime.ts";
import { builtIn } from "./built-in.ts";

// The monitor hears of an uncaught error without handling it, so the process still ends as it would have.
const EVENTS = { idle: "beforeExit", crash: "uncaughtExceptionMonitor", exit: "exit" } as const;

/** All but the files, through Node's API, which Bun has too. */
export const nodeRuntime: Omit<Runtime, "files"> = {
  env: (name) => globalThis.process.env[name],
  hostname: () => builtIn("os").hostname(),
  threadId: () => builtIn("worker_threads").threadId,
  stdio(name) {
    const fs = builtIn("fs");
    const fd = name === "stdout" ? 1 : 2;
    return {
      write: (bytes, offset, length) => fs.writeSync(fd, bytes, offset, length),
      isTerminal: () => builtIn("tty").isatty(fd),
    };
  },
  createContextStore: () => new (builtIn("async_hooks").AsyncLocalStorage)(),
  on(event, listener) {
    globalThis.process.on(EVENTS[event], listener);
    return () => void globalThis.process.off(EVENTS[event], listener);
  },
  unrefTimer: (timer) => void (timer as { unref?(): unknown }).unref?.(),
};
