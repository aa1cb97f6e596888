// What every contender stores.

import { hostname } from "node:os";

export const COLUMNS =
  "level, logger, message, sequence, sourceClass, sourceMethod, threadID, timeEntered, thrown, fields, host, recordId";

export function fieldsOf(i) {
  return { user: `user${i % 997}`, cents: i * 37 % 100_000 };
}

export const isWarning = (i) => i % 7 === 0;
export const methodOf = (i) => i % 3 === 0 ? "amend" : "place";

/** The rows that the handler would make, as if 200 were logged a millisecond. */
export function readyRows(count) {
  const [host, startMs] = [hostname(), Date.now()];
  return Array.from({ length: count }, (_, i) => {
    const time = new Date(startMs + Math.floor(i / 200)).toISOString().slice(0, -1).replace("T", " ");
    const key = startMs.toString(16).padEnd(24, "0") + i.toString(16).padStart(8, "0");
    return [
      isWarning(i) ? 900 : 800,
      "shop.cart",
      `Order ${i} placed`,
      i,
      "Cart",
      methodOf(i),
      0,
      time,
      null,
      JSON.stringify(fieldsOf(i)),
      host,
      key,
    ];
  });
}
