import { buildSync } from "esbuild";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { compare, ratioCell, ROOT, ROUNDS, runScript } from "../harness.mjs";

export async function* disabledCases(runtime) {
  const caller = (name) => [name, (folder) => runScript(runtime, "calls/disabled.mjs", [name], folder)];
  const { julog, pino, allocating } = await compare(Object.fromEntries(["julog", "pino", "allocating"].map(caller)));
  if (allocating.bytes < 8) throw new Error("The probe does not see allocations on this runtime");
  const short = julog.nanos - pino.nanos > 2 || julog.bytes >= 1 ? " **short**" : "";
  const cell = `${julog.nanos.toFixed(1)} ns, ${Math.floor(Math.max(julog.bytes, 0))} B${short} (pino ${
    pino.nanos.toFixed(1)
  } ns)`;
  yield { name: "A call below the level", beside: "pino", must: "0 B; within 2 ns", cell };
}

export async function* startCases(runtime) {
  const starter = (name) => (folder) => {
    const result = runScript(runtime, "calls/start.mjs", [name], folder);
    if (!readFileSync(join(folder, "out.jsonl"), "utf8").includes("Started")) throw new Error(`${name} wrote nothing`);
    return result;
  };
  const { julog, pino } = await compare({ julog: starter("julog"), pino: starter("pino") }, ROUNDS * 5);
  const cell = ratioCell(pino.ms / julog.ms, 1, `${julog.ms.toFixed(0)} ms`);
  yield { name: "Import and first record in a file", beside: "pino", must: "1×", cell };
}

export function* bundleCases(runtime) {
  if (runtime !== "node") return;
  const stdin = { contents: 'import { Logger } from "julog"; Logger.getLogger("a").info("b");', resolveDir: ROOT };
  const [{ contents }] = buildSync({ stdin, bundle: true, minify: true, format: "esm", write: false }).outputFiles;
  const cell = `${(gzipSync(contents, { level: 9 }).length / 1000).toFixed(1)} kB`;
  yield { name: "Console-only browser bundle, minified and gzipped", beside: "", must: "", cell };
}
