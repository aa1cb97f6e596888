// The main job: log to the console, a rotating set of files and SQLite, then look at the files and the rows.
// It runs unchanged by `node`, `bun` and `deno run -A`.

import { FileHandler, Level, Logger, LogManager } from "julog";
import { JDBCLogHandler } from "julog/jdbc";
import { readdirSync, readFileSync, rmSync } from "node:fs";

const folder = "logs/example";
rmSync(folder, { recursive: true, force: true });

const log = Logger.getLogger("shop.cart");
// The limit is tiny, so that three records are enough to rotate.
log.addHandler(new FileHandler(`${folder}/shop%u.%g.xml`, 600, 5, true));
const table = new JDBCLogHandler(`jdbc:sqlite:${folder}/shop.db`);
log.addHandler(table);

log.info("Order {0} placed", 17, { cart: 9 });
log.warning("Only {left} left of {item}", { item: "tea", left: 2 });
try {
  JSON.parse("{ not json");
} catch (error) {
  log.log(Level.SEVERE, "Cannot read the payment", error);
}

await table.flush();
const rows = [];
for await (const record of table.query()) {
  const [level, message] = [record.getLevel().getName(), record.getMessage()];
  rows.push({ time: record.getInstant().toISOString(), level, logger: record.getLoggerName(), message });
}
await LogManager.getLogManager().shutdown();

console.log(`\nFiles in ${folder}:`);
for (const name of readdirSync(folder).filter((name) => name.endsWith(".xml")).sort()) {
  const xml = readFileSync(`${folder}/${name}`, "utf8");
  const levels = Array.from(xml.matchAll(/<level>(\w+)/g), (match) => match[1]);
  console.log(
    `  ${name}  ${String(xml.length).padStart(5)} bytes  ${levels.join(", ") || "(the newest, still empty)"}`,
  );
}
console.log(`\nRows in ${folder}/shop.db:`);
console.table(rows);
