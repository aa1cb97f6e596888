// Logs into a spool while the database is out of reach: `outage.mjs <count>`.

import { Level, Logger } from "julog";
import { JDBCLogHandler } from "julog/jdbc";
import assert from "node:assert/strict";
import process from "node:process";
import { setImmediate } from "node:timers/promises";
import { fieldsOf } from "./values.mjs";

const count = Number(process.argv[2]);
// A folder cannot be opened as a database.
const handler = new JDBCLogHandler("file:.", { spool: "spool", deadlineMs: 1 });
handler.setErrorManager({ error() {} });
const log = Logger.getLogger("shop");
log.setUseParentHandlers(false);
log.addHandler(handler);

let peakBytes = 0;
for (let i = 0; i < count; i++) {
  log.logp(Level.INFO, "Cart", "place", "Order {0} placed", i, fieldsOf(i));
  if (i % 5000 !== 0) continue;
  await setImmediate();
  peakBytes = Math.max(peakBytes, process.memoryUsage().rss);
}
await handler.close();
assert.deepEqual(handler.stats(), { written: 0, pending: count, dropped: 0 });
console.log(JSON.stringify({ peakBytes }));
