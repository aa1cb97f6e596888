import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { compare, rateText, ratioCell, ROOT, ROUNDS, runScript } from "../harness.mjs";

/** Checks that the folder's files hold `marker` once for each record. */
function counted(result, folder, marker, expected) {
  let found = 0;
  for (const name of readdirSync(folder)) {
    const bytes = readFileSync(join(folder, name));
    for (let at = bytes.indexOf(marker); at >= 0; at = bytes.indexOf(marker, at + 1)) found++;
  }
  if (found !== expected) throw new Error(`${found} records were written, not ${expected}`);
  return result;
}

const JSON_ROWS = [
  { mode: "direct", name: "JSON line, one write per record", beside: "pino, `sync: true`", must: 1.1, count: 250_000 },
  { mode: "buffered", name: "JSON line, buffered", beside: "pino's best `minLength`", must: 2, count: 500_000 },
  {
    mode: "rich",
    name: "Buffered, with bound fields, context, redaction",
    beside: "pino with `child`, `mixin`, `redact`",
    must: 1.5,
    count: 250_000,
  },
];

export async function* jsonCases(runtime) {
  for (const { mode, name, beside, must, count } of JSON_ROWS) {
    const writer = (who, records, ...setting) => (folder) =>
      counted(runScript(runtime, "files/json.mjs", [who, mode, records, ...setting], folder), folder, "\n", records);
    const pinos = (mode === "direct" ? [0] : [1024, 4096]).map((
      size,
    ) => [`pino ${size}`, writer("pino", count, size)]);
    const julog = writer("julog", count);
    // These ratios lie closest to their targets, so they get more rounds.
    const close = await compare({ julog, ...Object.fromEntries(pinos) }, ROUNDS * 2 - 1);
    const pino = Math.max(...pinos.map(([key]) => close[key].rate));
    yield {
      name,
      beside,
      must: `${must}×`,
      cell: ratioCell(close.julog.rate / pino, must, rateText(close.julog.rate)),
    };
    if (mode === "rich") continue;
    const others = { winston: writer("winston", 60_000), LogTape: writer("logtape", 60_000) };
    if (mode === "direct") others["a bare `write`"] = writer("bare", count);
    const far = await compare({ julog, ...others });
    for (const other in others) {
      yield { name, beside: other, must: "", cell: ratioCell(far.julog.rate / far[other].rate, 0) };
    }
  }
}

export async function* xmlCases(runtime) {
  const classes = join(ROOT, ".tmp/bench-classes");
  mkdirSync(classes, { recursive: true });
  execFileSync("javac", ["-d", classes, join(ROOT, "bench/files/Server.java")]);
  const count = 200_000;
  for (const [mode, name, must] of [
    ["logp", "Rotating XML, with `logp`", 1],
    ["inferred", "Rotating XML, caller inferred", 0.8],
  ]) {
    const marker = `<method>${mode === "logp" ? "given" : mode}</method>`;
    const java = (cwd) => JSON.parse(execFileSync("java", ["-cp", classes, "Server", mode, count], { cwd }));
    const { julog, jdk } = await compare({
      julog: (folder) => counted(runScript(runtime, "files/xml.mjs", [mode, count], folder), folder, marker, count),
      jdk: (folder) => counted(java(folder), folder, marker, count),
    });
    yield {
      name,
      beside: "the JDK's `FileHandler`",
      must: `${must}×`,
      cell: ratioCell(julog.rate / jdk.rate, must, rateText(julog.rate)),
    };
  }
}

export async function* steadyCases(runtime) {
  const steady = (...args) => (folder) => runScript(runtime, "files/steady.mjs", args, folder);
  const { latency } = await compare({ latency: steady("latency", 200_000) });
  const { few, many } = await compare({ few: steady("memory", 1e6), many: steady("memory", 1e7) }, 1);
  const cell = `${latency.p99.toFixed(1)} µs, ${latency.p9999.toFixed(0)} µs`;
  yield { name: "99th and 99.99th percentile of a call, rotating at 1 MB", beside: "", must: "", cell };
  const peaks = `${few.peakMiB.toFixed(0)}, ${many.peakMiB.toFixed(0)} MiB`;
  yield { name: "Peak memory at 1 and 10 million records", beside: "", must: "the same", cell: peaks };
}
