// Each contender at its fastest settings for a mode. `direct` hands every record to the system before the call returns,
// `buffered` may hold records back, and `rich` is buffered with bound fields, a context and two redacted names.

import { AsyncLocalStorage } from "node:async_hooks";
import { closeSync, openSync, writeSync } from "node:fs";
import { Writable } from "node:stream";
import { BOUND, REDACTED } from "../values.mjs";

export const WRITERS = {
  async julog(path, mode) {
    const { FileHandler, JsonFormatter, Logger, LogManager, withContext } = await import("julog");
    const manager = LogManager.getLogManager();
    manager.readConfiguration(mode === "rich" ? `julog.redact = ${REDACTED}` : "");
    const buffer = mode === "direct" ? 0 : 65536;
    const plain = Logger.getLogger("shop.http");
    plain.addHandler(new FileHandler({ pattern: path, formatter: new JsonFormatter(), buffer }));
    const logger = mode === "rich" ? plain.with(BOUND) : plain;
    return {
      log: (message, fields) => logger.info(message, fields),
      inContext: withContext,
      end: () => manager.shutdown(),
    };
  },

  async pino(path, mode, minLength = 0) {
    const { default: pino } = await import("pino");
    const destination = pino.destination({ dest: path, sync: true, minLength: Number(minLength) });
    const storage = new AsyncLocalStorage();
    // pino writes the call's fields into what `mixin` returns, so that has to be a copy.
    const logger = mode === "rich"
      ? pino({ base: null, mixin: () => ({ ...storage.getStore() }), redact: REDACTED }, destination).child(BOUND)
      : pino({ base: null }, destination);
    return {
      log: (message, fields) => logger.info(fields, message),
      inContext: (fields, action) => storage.run(fields, action),
      // `flushSync` would add an fsync, which nobody else pays for.
      end: () => new Promise((resolve) => destination.flush(resolve)),
    };
  },

  async winston(path, mode) {
    const { default: winston } = await import("winston");
    const fd = mode === "direct" ? openSync(path, "a") : null;
    const write = (line, _, done) => (writeSync(fd, line), done());
    // Its file transport always buffers.
    const transport = fd === null
      ? new winston.transports.File({ filename: path })
      : new winston.transports.Stream({ stream: new Writable({ decodeStrings: false, write }) });
    const format = winston.format.printf((info) => JSON.stringify({ time: Date.now(), ...info }));
    const logger = winston.createLogger({ format, transports: [transport] });
    return {
      log: (message, fields) => logger.log({ level: "info", message, ...fields }),
      end: () => new Promise((resolve) => (transport.on("finish", resolve), logger.end())),
    };
  },

  async logtape(path, mode) {
    const { configure, dispose, getLogger, jsonLinesFormatter: formatter } = await import("@logtape/logtape");
    const { getStreamFileSink } = await import("@logtape/file");
    const fd = mode === "direct" ? openSync(path, "a") : null;
    // `getFileSink` syncs the disk at each flush, which nobody else pays for.
    const file = fd === null ? getStreamFileSink(path, { formatter }) : (record) => writeSync(fd, formatter(record));
    const loggers = [{ category: "shop", sinks: ["file"] }, { category: ["logtape", "meta"], lowestLevel: null }];
    await configure({ sinks: { file }, loggers });
    const logger = getLogger(["shop", "http"]);
    return { log: (message, fields) => logger.info(message, fields), end: dispose };
  },

  /** No logger: one write of ready bytes, about as many as in julog's line. */
  bare(path) {
    const bytes = new TextEncoder().encode(`${"x".repeat(195)}\n`);
    const file = globalThis.Deno?.openSync(path, { append: true, create: true });
    if (file) return { log: () => file.writeSync(bytes), end: () => file.close() };
    const fd = openSync(path, "a");
    return { log: () => writeSync(fd, bytes), end: () => closeSync(fd) };
  },
};
