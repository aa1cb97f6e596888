// From before the import until the first record is in a file.

// The global, because importing node:process would load modules that the contenders should pay for themselves.
const name = globalThis.process.argv[2];
const startMs = performance.now();
if (name === "julog") {
  const { FileHandler, JsonFormatter, Logger } = await import("julog");
  const log = Logger.getLogger("shop");
  log.setUseParentHandlers(false);
  log.addHandler(new FileHandler({ pattern: "out.jsonl", formatter: new JsonFormatter() }));
  log.info("Started", { port: 8080 });
} else {
  const { default: pino } = await import("pino");
  pino({ base: null }, pino.destination({ dest: "out.jsonl", sync: true })).info({ port: 8080 }, "Started");
}
console.log(JSON.stringify({ ms: performance.now() - startMs }));
