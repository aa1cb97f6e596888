// Builds the npm package into dist/: JavaScript by rolldown, and types by tsc.

import { execFileSync } from "node:child_process";
import { chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { build } from "rolldown";

const { exports } = JSON.parse(readFileSync("deno.json", "utf8"));

/** Whether `julog` itself loads the module. */
function isCore(id, modules, seen = new Set()) {
  if (id === resolve("mod.ts")) return true;
  if (seen.has(id)) return false;
  seen.add(id);
  return modules.getModuleInfo(id).importers.some((importer) => isCore(importer, modules, seen));
}

rmSync("dist", { recursive: true, force: true });
await build({
  input: Object.fromEntries(Object.values(exports).map((path) => [basename(path, ".ts"), path])),
  external: (id) => !/^[./]/.test(id) && !id.startsWith(resolve(".")) && !id.startsWith("\0"),
  platform: "neutral",
  transform: { target: "es2022" },
  output: {
    dir: "dist",
    chunkFileNames: "chunks/[name].js",
    banner: ({ fileName }) => fileName === "cli.js" ? "#!/usr/bin/env node" : "",
    // The types carry the documentation. Minifying would start a little sooner, but Node prints the line that an
    // uncaught error comes from, which would then be the whole file.
    comments: false,
    charset: "ascii",
    // All entries share one copy of the core, and each file that a program must load adds to its start.
    codeSplitting: { groups: [{ debugName: "core", name: (id, modules) => isCore(id, modules) ? "core" : null }] },
  },
});
chmodSync("dist/cli.js", 0o755);

const declarations = [
  "--noEmit",
  "false",
  "--declaration",
  "--emitDeclarationOnly",
  "--rootDir",
  ".",
  "--outDir",
  "dist/types",
];
execFileSync("node_modules/.bin/tsc", declarations, { stdio: "inherit" });

// Handlers have `Symbol.dispose`, which a user's `lib` may lack. JSR allows no such directive in the source.
const types = "dist/types/src/core/handler.d.ts";
writeFileSync(types, `/// <reference lib="esnext.disposable" />\n${readFileSync(types, "utf8")}`);
