// Runs the one suite on each runtime: `node scripts/test.mjs [node] [deno] [bun] [files or folders…]`.

import { spawnSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";

const COMMANDS = {
  node: [process.execPath, "--import", "tsx", "--test", "--test-reporter=spec", "--test-concurrency=2"],
  deno: ["node_modules/.bin/deno", "test", "--allow-all", "--no-check"],
  bun: ["node_modules/.bin/bun", "test", "--timeout", "120000"],
};

const args = process.argv.slice(2);
const named = args.filter((arg) => arg in COMMANDS);
const paths = args.filter((arg) => !(arg in COMMANDS));
const files = (paths.length > 0 ? paths : ["tests"])
  .flatMap((path) => statSync(path).isFile() ? path : readdirSync(path, { recursive: true }).map((n) => join(path, n)))
  .filter((path) => path.endsWith(".test.ts"))
  .sort()
  .map((path) => `./${path}`);

const results = (named.length > 0 ? named : Object.keys(COMMANDS)).map((runtime) => {
  console.log(`\n=== ${runtime} ===`);
  const [command, ...options] = COMMANDS[runtime];
  const startMs = Date.now();
  // A zone with an odd offset and clock changes shows up whatever takes local time for UTC.
  const env = { ...process.env, TZ: "America/St_Johns" };
  const { status } = spawnSync(command, [...options, ...files], { stdio: "inherit", env });
  return { runtime, passed: status === 0, seconds: Math.round((Date.now() - startMs) / 1000) };
});

console.log();
for (const { runtime, passed, seconds } of results) {
  console.log(`${runtime}: ${passed ? "ok" : "FAILED"} in ${seconds} s`);
}
process.exitCode = results.every(({ passed }) => passed) ? 0 : 1;
