import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { copyFileSync, existsSync, writeFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { commandFor, program, run, RUNTIME, start, tempFolder } from "../support/programs.ts";
import { textOf } from "./support.ts";

const app = program(
  `
  import process from "node:process";
  import { Handler, Logger, LogManager } from "julog";
  const manager = LogManager.getLogManager();
  const log = Logger.getLogger("shop");
  class TagHandler extends Handler {
    tag = manager.getSetting(this, "tag");
    queue = [];
    publish(record) { if (this.isLoggable(record)) this.queue.push(record.getMessage()); }
    flush() {}
    async close() {
      await new Promise((resolve) => setTimeout(resolve, 20));
      console.log(this.tag, this.queue.join());
    }
  }
  manager.register("com.acme.TagHandler", TagHandler);
  const [mode, own] = process.argv.slice(2);
  if (mode === "read") manager.readConfiguration("");
  log.fine("detail");
  log.info("news");
  if (mode === "shutdown") await manager.shutdown();
  if (mode === "signals") {
    const timer = setInterval(() => {}, 1000);
    if (own) {
      process.once("SIGTERM", () => setTimeout(() => {
        log.info("goodbye");
        clearInterval(timer);
      }, 30));
    }
    manager.shutdownOnSignals();
    console.log("ready");
  }
  if (mode === "throw" || mode === "reject") {
    manager.shutdownOnSignals();
    manager.logUncaughtErrors();
    if (own) process.on("uncaughtException", () => process.exitCode = 7);
    else setTimeout(() => console.log("survived"), 5000);
    setTimeout(() => {
      if (mode === "throw") throw new Error("boom");
      Promise.reject(new Error("boom"));
    });
  }
`,
  ["--minify"],
);

function configured() {
  const cwd = tempFolder();
  writeFileSync(
    `${cwd}/l.properties`,
    `handlers = java.util.logging.FileHandler, 1a.com.acme.TagHandler
    shop.level = FINE
    java.util.logging.FileHandler.pattern = a.xml
    java.util.logging.FileHandler.buffer = 64KB
    julog.watch = true
    1a.com.acme.TagHandler.tag = tagged`,
  );
  return { cwd, env: { JULOG_CONFIG: "l.properties" } };
}

test("a bundled, minified app finds its classes and their settings through JULOG_CONFIG", async () => {
  const options = configured();
  copyFileSync(app, `${options.cwd}/app.mjs`);
  const { code, stdout, stderr } = await run(`${options.cwd}/app.mjs`, { ...options, args: ["shutdown"] });
  assert.doesNotMatch(textOf(app), /class TagHandler|class FileHandler/);
  assert.deepEqual([code, stdout, stderr], [0, "tagged detail,news\n", ""]);
  assert.match(textOf(`${options.cwd}/a.xml`), /detail[^]*news[^]*<\/log>\n$/);
});

test("a program that reads its own configuration first never opens the files of JULOG_CONFIG", async () => {
  const options = configured();
  const { code } = await run(app, { ...options, args: ["read"] });
  assert.deepEqual([code, existsSync(`${options.cwd}/a.xml`)], [0, false]);
});

test("with JULOG_CONFIG missing, the console goes on, and JULOG_LEVEL shows more there", async () => {
  const { stderr } = await run(app, { cwd: tempFolder(), env: { JULOG_CONFIG: "none", JULOG_LEVEL: "shop=fine" } });
  assert.match(stderr, /^julog: JULOG_CONFIG .*"none".*\n.*\nFINE: detail\n.*\nINFO: news\n$/);
});

test("with no configuration a terminal gets PrettyFormatter, and no prompt for a permission", (context) => {
  const command = commandFor(app, { permissions: [] }).map((word) => `'${word}'`).join(" ");
  const env = { ...process.env, NO_COLOR: "1", FORCE_COLOR: "" };
  const { error, stdout } = spawnSync("script", ["-qec", command, "/dev/null"], {
    env,
    encoding: "utf8",
    timeout: 60_000,
  });
  if (error?.code === "ENOENT" && !process.env.CI) {
    return context.diagnostic("Not tried: util-linux's script is missing");
  }
  assert.match(stdout, /^\d\d:\d\d:\d\d\.\d{3} INFO +shop +news\r\n$/);
});

if (RUNTIME === "deno") {
  test("a configuration that Deno denies gets a warning that names the flag", async () => {
    const { stderr } = await run(app, { ...configured(), permissions: ["--allow-env"] });
    assert.match(stderr, /--allow-read=l\.properties[^]*INFO: news/);
  });
}

for (const signal of ["SIGTERM", "SIGINT"]) {
  test(`${signal} drains and closes the handlers, then ends the process`, async () => {
    const options = configured();
    const { child, printed, ended } = start(app, { ...options, args: ["signals"] });
    await printed("ready");
    process.kill(child.pid, signal);
    assert.deepEqual(await ended, { code: null, signal, stdout: "ready\ntagged detail,news\n", stderr: "" });
    assert.match(textOf(`${options.cwd}/a.xml`), /news[^]*<\/log>\n$/);
  });
}

test("a program that listens for the signal itself logs on, and ends as it likes", async () => {
  const options = configured();
  const { child, printed, ended } = start(app, { ...options, args: ["signals", "own"] });
  await printed("ready");
  // Not `child.kill`, after which Deno reports the signal however the child has ended.
  process.kill(child.pid, "SIGTERM");
  assert.deepEqual(await ended, { code: 0, signal: null, stdout: "ready\n", stderr: "" });
  assert.match(textOf(`${options.cwd}/a.xml`), /goodbye[^]*<\/log>\n$/);
});

const crashes = [
  [["throw"], "Uncaught error", 1],
  [["reject"], "Unhandled rejection", 1],
  [["throw", "own"], "Uncaught error", 7],
];
for (const [args, message, expected] of crashes) {
  test(`${message} is logged once, and the exit code stays ${expected}`, async () => {
    const options = configured();
    const { code, stdout, stderr } = await run(app, { ...options, args });
    assert.deepEqual([code, stdout, stderr.includes("boom")], [expected, "", expected === 1]);
    const found = textOf(`${options.cwd}/a.xml`).match(/<message>(Un|Error).*</g);
    assert.deepEqual(found, [`<message>${message}<`, "<message>Error: boom<"]);
  });
}
