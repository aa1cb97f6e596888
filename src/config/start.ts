import { JAVA_PACKAGE } from "../core/class-names.ts";
import { withControl } from "../core/control.ts";
import { warn } from "../core/diagnostics.ts";
import { HandlerName } from "../core/handler-name.ts";
import { Level } from "../core/level.ts";
import { rootNode } from "../core/logger-node.ts";
import { runtime } from "../core/runtime.ts";
import { PrettyFormatter } from "../format/pretty-formatter.ts";
import { ConsoleHandler } from "../handlers/console-handler.ts";
import { nameBuiltIns } from "./built-ins.ts";
import { ConfigurationFile } from "./configuration-file.ts";
import type { Plan } from "./plan.ts";
import { loadFile, loadFirst } from "./running.ts";
import { madeProperty, type Source } from "./source.ts";

/** Sets logging up at its first use: from the file that `JULOG_CONFIG` names, or else for the console. Never throws. */
export function start(): void {
  const path = runtime.env("JULOG_CONFIG");
  try {
    if (path) return loadFile(new ConfigurationFile(path));
  } catch (error) {
    warn("JULOG_CONFIG is of no use, so logging goes to the console", error);
  }
  const { source, plan } = defaultConfiguration();
  loadFirst(source, plan);
  // Not as a key, which would also reach a ConsoleHandler that the program makes for a piped stdout.
  if (runtime.stdio("stderr")?.isTerminal()) {
    withControl(() => rootNode.handlers[0]?.setFormatter(new PrettyFormatter()));
  }
}

/** With what `readPlan` makes of it, unless the program has registered a class of its own as the console. */
export function defaultConfiguration(): { source: Source; plan: Plan | null } {
  nameBuiltIns();
  const list = madeProperty(`${JAVA_PACKAGE}ConsoleHandler`);
  const properties = new Map([["handlers", list], [".level", madeProperty("INFO")]]);
  const source = { name: "the default configuration", properties };
  const handler = HandlerName.find(list.value);
  if (handler?.type !== ConsoleHandler) return { source, plan: null };
  const handlers = [{ id: "ConsoleHandler 1 ", handler, property: list }];
  return { source, plan: new Map([["", { level: Level.INFO, useParentHandlers: null, handlers }]]) };
}
