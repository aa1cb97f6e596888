import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { program, ROOT, run } from "./support/programs.ts";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const { "./cli": _, ...entries } = JSON.parse(read("deno.json")).exports;

/** Prints each entry's values, a class with its members and its options, and the keys under `julog.`. */
const values = program(`
  ${Object.values(entries).map((path, i) => `import * as entry${i} from "${path}";`).join("\n")}
  import { GLOBAL_SETTINGS } from "./src/core/global-settings.ts";
  import { settingsOf } from "./src/core/settings.ts";
  import { WATCH_SETTING } from "./src/config/running.ts";

  const members = (owner) => Reflect.ownKeys(owner).filter((key) => !/^(length|name|prototype|constructor)$/.test(key.toString()));
  const text = (key) => typeof key === "symbol" ? "[" + key.description.replace("nodejs.", "Symbol.") + "]" : key;
  const describe = (name, value) => !String(value?.prototype && value).startsWith("class") ? [name] : [
    name,
    ...members(value).map((key) => name + "." + text(key)),
    ...members(value.prototype).map((key) => name + "#" + text(key)),
    ...Object.entries(settingsOf(value)).map(([key, { codeOnly }]) => name + (codeOnly ? " option " : " option and key ") + key),
  ];
  const modules = [${Object.keys(entries).map((_, i) => `entry${i}`)}];
  const lines = modules.map((module) => Object.entries(module).flatMap(([name, value]) => describe(name, value)));
  lines[0].push(...Object.keys({ ...GLOBAL_SETTINGS, ...WATCH_SETTING }).map((key) => "key julog." + key));
  console.log(JSON.stringify(lines));
`);

function typesOf(path) {
  const lists = Array.from(read(path).matchAll(/^export( type)? \{([^}]*)\}/gm));
  return lists.flatMap(([, all, list]) =>
    list.split(",").map((item) => item.trim()).filter((item) => item !== "" && (all || item.startsWith("type ")))
      .map((item) => `type ${item.split(" ").at(-1)}`)
  );
}

async function flags() {
  const cli = program(`import "julog/cli";`);
  const commands = ["cat", "tail", "stats", "import", "check"];
  const helps = await Promise.all(commands.map((command) => run(cli, { args: [command, "--help"] })));
  return commands.flatMap((command, i) =>
    Array.from(helps[i].stdout.matchAll(/^ +((?:-\w, )?--[\w-]+)/gm), ([, flag]) => `command: ${command} ${flag}`)
  );
}

test("the public names are those of the list, to which names may be added but from which none may go", async () => {
  const { stdout, stderr } = await run(values);
  assert.equal(stderr, "");
  const names = Object.entries(entries).flatMap(([name, path], i) =>
    [...JSON.parse(stdout)[i], ...typesOf(path)].sort().map((line) => `julog${name.slice(1)}: ${line}`)
  );
  const actual = [...names, ...await flags()];
  const listed = read("tests/fixtures/public-names.txt").split("\n").filter((line) => line !== "");
  const missing = (from, others) => from.filter((line) => !others.includes(line));
  assert.deepEqual({ added: missing(actual, listed), gone: missing(listed, actual) }, { added: [], gone: [] });
});
