import { rootNode } from "../core/logger-node.ts";
import { ConsoleHandler } from "../handlers/console-handler.ts";

/** Sets logging up at its first use. */
export function start(): void {
  rootNode.handlers = [new ConsoleHandler()];
}
