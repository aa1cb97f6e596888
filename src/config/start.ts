import { JAVA_PACKAGE } from "../core/class-names.ts";
import { withControl } from "../core/control.ts";
import { warn } from "../core/diagnostics.ts";
import { rootNode } from "../core/logger-node.ts";
import { runtime } from "../core/runtime.ts";
import { PrettyFormatter } from "../format/pretty-formatter.ts";
import { ConfigurationFile } from "./configuration-file.ts";
import { load, loadFile } from "./running.ts";
import { madeProperty } from "./source.ts";

/** Sets logging up at its first use: from the file that `JULOG_CONFIG` names, or else for the console. Never throws. */
export function start(): void {
  const path = runtime.env("JULOG_CONFIG");
  try {
    if (path) return loadFile(new ConfigurationFile(path));
  } catch (error) {
    warn("JULOG_CONFIG is of no use, so logging goes to the console", error);
  }
  const properties = new Map([
    ["handlers", madeProperty(`${JAVA_PACKAGE}ConsoleHandler`)],
    [".level", madeProperty("INFO")],
  ]);
  load({ name: "the default configuration", properties }, "replace");
  // Not as a key, which would also reach a ConsoleHandler that the program makes for a piped stdout.
  if (runtime.stdio("stderr")?.isTerminal()) {
    withControl(() => rootNode.handlers[0]?.setFormatter(new PrettyFormatter()));
  }
}
