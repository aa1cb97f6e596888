// The time of single calls, or the peak memory of many, on files that rotate.

import { FileHandler, JsonFormatter, Logger } from "julog";
import { readFileSync } from "node:fs";
import process from "node:process";
import { fieldsOf, messageOf } from "../values.mjs";

const [mode, typedCount] = process.argv.slice(2);
const count = Number(typedCount);
const log = Logger.getLogger("shop.http");
const options = mode === "latency" ? { limit: 1_000_000, count: 100 } : { limit: 50_000_000, count: 2, buffer: 65536 };
const handler = new FileHandler({ pattern: "out.%g.jsonl", formatter: new JsonFormatter(), ...options });
log.setUseParentHandlers(false);
log.addHandler(handler);

const micros = new Float64Array(mode === "latency" ? count : 1);
for (let i = 0; i < count; i++) {
  const fields = fieldsOf(i);
  const startMs = performance.now();
  log.info(messageOf(i), fields);
  micros[i % micros.length] = (performance.now() - startMs) * 1000;
}
handler.close();
if (handler.stats().written !== count) throw new Error(`Of ${count} records: ${JSON.stringify(handler.stats())}`);

micros.sort();
const peakMiB = /VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1] / 1024;
const percentile = (share) => micros[Math.floor(micros.length * share)];
console.log(JSON.stringify({ p99: percentile(0.99), p9999: percentile(0.9999), peakMiB }));
