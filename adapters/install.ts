// Every entry imports this module first. It only chooses the adapter: nothing is opened before the first use.

import { start } from "../src/config/start.ts";
import { installRuntime } from "../src/core/runtime.ts";
import { atFirstUse } from "../src/core/startup.ts";
import { defaultFiles } from "./default-files.ts";
import { denoRuntime } from "./deno/runtime.ts";
import { nodeRuntime } from "./node/runtime.ts";

if (typeof globalThis.process?.getBuiltinModule === "function") {
  installRuntime({ ...("Deno" in globalThis ? denoRuntime : nodeRuntime), files: defaultFiles() });
}
atFirstUse(start);
