// Stores ready rows with the bare driver: `driver.mjs <url> <count> <row | bulk>`.

import { Buffer } from "node:buffer";
import process from "node:process";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { COLUMNS, readyRows } from "./values.mjs";

const [url, count, way] = [process.argv[2], Number(process.argv[3]), process.argv[4]];
const marks = (mark) => `(${Array.from({ length: 12 }, (_, i) => mark(i)).join()})`;
const INSERT = `insert into log (${COLUMNS})`;

function* slices(rows, length) {
  for (let at = 0; at < rows.length; at += length) yield rows.slice(at, at + length);
}

/** The values need no escapes, so the driver is spared the search for them. */
function* tabSeparated(rows) {
  for (const slice of slices(rows, 500)) {
    yield Buffer.from(slice.map((row) => `${row.map((cell) => cell ?? "\\N").join("\t")}\n`).join(""));
  }
}

// Each bulk load is one transaction, by the fastest way that was found for its driver.
const DRIVERS = {
  async postgres() {
    const client = (await import("postgres")).default(url, { max: 1, ssl: false });
    await client`select 1`;
    const insert = `${INSERT} values ${marks((i) => i === 9 ? "$10::text::jsonb" : `$${i + 1}`)}`;
    return {
      row: (row) => client.unsafe(insert, row, { prepare: true }),
      bulk: async (rows) =>
        pipeline(tabSeparated(rows), await client.unsafe(`copy log (${COLUMNS}) from stdin`).writable()),
      close: () => client.end(),
    };
  },
  async mysql() {
    const client = await (await import("mysql2/promise")).createConnection(url.replace(/\?.*/, ""));
    const insert = `${INSERT} values ${marks(() => "?")}`;
    return {
      row: (row) => client.execute(insert, row),
      bulk: (rows) =>
        client.query({
          sql: `load data local infile 'rows' into table log character set utf8mb4 (${COLUMNS})`,
          infileStreamFactory: () => Readable.from(tabSeparated(rows)),
        }),
      close: () => client.end(),
    };
  },
  async file() {
    // The library under `@libsql/client`, which unlike it can keep a statement prepared.
    const database = new (await import("libsql")).default(url.slice("file:".length));
    const one = database.prepare(`${INSERT} values ${marks(() => "?")}`);
    // Taking a cell out of the JSON is dear, so the columns that never change are bound once.
    const [varying, fixed] = [[0, 2, 3, 5, 7, 9, 11], [1, 4, 6, 8, 10]];
    const cells = marks((i) => fixed.includes(i) ? "?" : `json_extract(cells, '$[${varying.indexOf(i)}]')`).slice(
      1,
      -1,
    );
    const batch = "with batch(cells) as materialized (select jsonb(value) from json_each(?))";
    const many = database.prepare(`${batch} ${INSERT} select ${cells} from batch`);
    return {
      row: (row) => one.run(row),
      bulk: database.transaction((rows) => {
        for (const slice of slices(rows, 500)) {
          many.run([JSON.stringify(slice.map((row) => varying.map((i) => row[i]))), ...fixed.map((i) => slice[0][i])]);
        }
      }),
      close: () => database.close(),
    };
  },
};

const driver = await DRIVERS[url.split(":")[0]]();
const rows = readyRows(count);
const startMs = performance.now();
if (way === "bulk") await driver.bulk(rows);
else for (const row of rows) await driver.row(row);
const perSecond = count / (performance.now() - startMs) * 1000;
await driver.close();
console.log(JSON.stringify({ perSecond }));
