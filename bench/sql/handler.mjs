// Logs through the public API: `handler.mjs <url> <count> <logp | inferred | spool>`. The final drain is timed too.

import { Level, Logger } from "julog";
import { JDBCLogHandler } from "julog/jdbc";
import process from "node:process";
import { setImmediate, setTimeout } from "node:timers/promises";
import { fieldsOf } from "./values.mjs";

const [url, count, way] = [process.argv[2], Number(process.argv[3]), process.argv[4]];
const handler = new JDBCLogHandler(url, { spool: way === "spool" ? "spool" : null, deadlineMs: "10m" });
const log = Logger.getLogger("shop.cart");
log.setUseParentHandlers(false);
log.addHandler(handler);
await handler.flush();

class Cart {
  place(i) {
    if (way === "inferred") log.info("Order {0} placed", i, fieldsOf(i));
    else log.logp(Level.INFO, "Cart", "place", "Order {0} placed", i, fieldsOf(i));
  }
}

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
  cart.place(i);
  if (i % 500 !== 499) continue;
  await setImmediate();
  // A program that outruns its database for good would overflow the queue.
  while (handler.stats().pending > 12_000) await (url.startsWith("file:") ? setImmediate() : setTimeout(1));
}
await handler.flush();
const perSecond = count / (performance.now() - startMs) * 1000;
clearInterval(watch);
await handler.close();
console.log(JSON.stringify({ perSecond, stallMs }));
