// Prints the table of docs/performance.md: `npm run bench -- [node] [bun] [deno] [groups…]`.

import process from "node:process";
import { bundleCases, disabledCases, startCases } from "./calls/cases.mjs";
import { cliCases } from "./cli/cases.mjs";
import { jsonCases, steadyCases, xmlCases } from "./files/cases.mjs";
import { COMMANDS } from "./harness.mjs";
import { sqlCases } from "./sql/cases.mjs";

const GROUPS = {
  json: jsonCases,
  xml: xmlCases,
  disabled: disabledCases,
  start: startCases,
  sql: sqlCases,
  cli: cliCases,
  steady: steadyCases,
  bundle: bundleCases,
};

const args = process.argv.slice(2);
const known = Object.keys({ ...COMMANDS, ...GROUPS });
const unknown = args.find((arg) => !known.includes(arg));
if (unknown !== undefined) throw new Error(`"${unknown}" is none of ${known.join(", ")}`);

function chosen(all) {
  const named = Object.keys(all).filter((name) => args.includes(name));
  return named.length > 0 ? named : Object.keys(all);
}

const runtimes = chosen(COMMANDS);
const rows = new Map();
for (const group of chosen(GROUPS)) {
  for (const runtime of runtimes) {
    for await (const { name, beside, must, cell } of GROUPS[group](runtime)) {
      console.error(`${runtime}: ${name}${beside && `, beside ${beside}`}: ${cell}`);
      const key = [name, beside, must].join(" | ");
      rows.set(key, { ...rows.get(key), [runtime]: cell });
    }
  }
}

console.log(`| Case | Beside | Target | ${runtimes.join(" | ")} |\n|${" --- |".repeat(3 + runtimes.length)}`);
for (const [key, cells] of rows) {
  console.log(`| ${key} | ${runtimes.map((runtime) => cells[runtime] ?? "").join(" | ")} |`);
}
