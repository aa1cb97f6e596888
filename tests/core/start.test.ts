import assert from "node:assert/strict";
import { test } from "node:test";
import { program, run } from "../support/programs.ts";

test("with no set-up and no permission, INFO and above reach stderr", async () => {
  const path = program(`
    import { Logger } from "julog";
    const log = Logger.getLogger("shop");
    log.fine("hidden");
    log.info("Order {0} placed", 17, { cart: 9 });
    log.severe("Failed", new Error("no money"));
  `);
  const { code, stdout, stderr } = await run(path, { permissions: [] });
  assert.deepEqual([code, stdout], [0, ""]);
  assert.match(stderr, /^\w{3} \d\d, \d{4} \d+:\d\d:\d\d [AP]M program.mjs\nINFO: Order 17 placed cart=9\n/);
  assert.match(stderr, /\nSEVERE: Failed\nError: no money\n\tat .*program.mjs/);
  assert.doesNotMatch(stderr, /hidden|permission/i);
});
