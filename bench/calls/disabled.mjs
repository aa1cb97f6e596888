// The time and the memory that a call below the level takes.

import process from "node:process";
import { pathOf } from "../values.mjs";

const paths = Array.from({ length: 1024 }, (_, i) => pathOf(i));

// Each library gives a logger that is on at this level, and one that is off.
const LOGGERS = {
  async julog() {
    const { Level, Logger } = await import("julog");
    const on = Logger.getLogger("on");
    on.setLevel(Level.FINE);
    on.setUseParentHandlers(false);
    return [on, Logger.getLogger("shop.http")];
  },
  async pino() {
    const { default: pino } = await import("pino");
    return ["debug", "info"].map((level) => pino({ level }, { write() {} }));
  },
  /** Shows that the probe sees an allocation where there is one. */
  allocating() {
    const logger = { debug: (...args) => globalThis.kept = args, info() {} };
    return [logger, logger];
  },
};

const [name, others] = process.argv.slice(2);
const [on, off] = await LOGGERS[name]();
// Once another logger has logged at this level, the engine can no longer drop the branch.
const warmUp = others === "on" ? (...args) => on.debug(...args) : (...args) => on.info(...args);
for (let i = 0; i < 20_000; i++) warmUp("Served {0} at {1}", paths[i & 1023], i);

function callOff(count) {
  for (let i = 0; i < count; i++) off.debug("Served {0} at {1}", paths[i & 1023], i);
}

for (let i = 0; i < 1000; i++) callOff(20_000);
const startMs = performance.now();
for (let i = 0; i < 500; i++) callOff(100_000);
const nanos = (performance.now() - startMs) / 50;

const jsc = globalThis.Bun && await import("bun:jsc");
// Bun's byte count moves only at a collection, so there it is the heap's capacity, from just after one.
const heapBytes = () => jsc ? jsc.heapStats().heapCapacity : process.memoryUsage().heapUsed;
// Few enough that no collection comes between, and on Bun enough that one block of the heap does not count.
const calls = jsc ? 100_000 : 10_000;
const growth = Array.from({ length: 21 }, () => {
  jsc?.gcAndSweep();
  const before = heapBytes();
  callOff(calls);
  return (heapBytes() - before) / calls;
});
console.log(JSON.stringify({ nanos, bytes: growth.sort((a, b) => a - b)[10] }));
