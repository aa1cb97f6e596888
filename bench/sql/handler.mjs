// Logs through the public API: `handler.mjs <url> <count> <logp | inferred | spool | stall>`. The final drain is timed too.

import { Level, Logger } from "julog";
import { JDBCLogHandler } from "julog/jdbc";
import process from "node:process";
import { setImmediate, setTimeout } from "node:timers/promises";
import { fieldsOf, isWarning, methodOf } from "./values.mjs";

const [url, count, way] = [process.argv[2], Number(process.argv[3]), process.argv[4]];
const handler = new JDBCLogHandler(url, { spool: way === "spool" ? "spool" : null, deadlineMs: "10m" });
const log = Logger.getLogger("shop.cart");
log.setUseParentHandlers(false);
log.addHandler(handler);
await handler.flush();

const levelOf = (i) => isWarning(i) ? Level.WARNING : Level.INFO;

class Cart {
  place(i) {
    log.log(levelOf(i), "Order {0} placed", i, fieldsOf(i));
  }
  amend(i) {
    log.log(levelOf(i), "Order {0} placed", i, fieldsOf(i));
  }
}

// A long run of calls would be a stall of the program's own making, whatever its handler.
const callsPerTurn = way === "stall" ? 50 : 500;

// The longest time that other work had to wait for its turn, this program's own log calls included.
let stallMs = 0;
let lastMs = performance.now();
const watch = setInterval(() => {
  stallMs = Math.max(stallMs, performance.now() - lastMs);
  lastMs = performance.now();
}, 1);

const cart = new Cart();
const startMs = performance.now();
for (let i = 0; i < count; i++) {
  if (way === "inferred") cart[methodOf(i)](i);
  else log.logp(levelOf(i), "Cart", methodOf(i), "Order {0} placed", i, fieldsOf(i));
  if ((i + 1) % callsPerTurn !== 0) continue;
  await setImmediate();
  // A program that outruns its database for good would overflow the queue.
  while (handler.stats().pending > 12_000) await (url.startsWith("file:") ? setImmediate() : setTimeout(1));
}
await handler.flush();
const perSecond = count / (performance.now() - startMs) * 1000;
clearInterval(watch);
await handler.close();
console.log(JSON.stringify({ perSecond, stallMs }));
