import type { Filter } from "./filter.ts";
import type { Handler } from "./handler.ts";
import { Level } from "./level.ts";
import type { Logger } from "./logger.ts";
import type { ResourceBundle } from "./resource-bundle.ts";
import { ensureStarted } from "./startup.ts";

// Small enough to stay an unboxed integer in every engine.
const PASS_ALL = -(2 ** 30);
const PASS_NONE = 2 ** 30 - 1;

/** A place in the tree of dotted names, with its settings. A logger and those that `with` makes of it share one. */
export class LoggerNode {
  /** Null for a name that only stands between others. */
  logger: Logger | null = null;
  /** Replaced and never changed, so that a record on its way meets a fixed list. */
  handlers: readonly Handler[] = [];
  filter: Filter | null = null;
  useParentHandlers = true;
  bundle: ResourceBundle | null = null;
  /** Whether the last record was asked for its source. */
  wantsSource = false;
  /**
   * A first test for a log call: what is below it is off. It lets everything by until {@linkcode allows} has worked
   * the level out, so that a new configuration or a parent's new level is never missed.
   */
  gate: number = PASS_ALL;

  readonly children: Map<string, LoggerNode> = new Map();
  #level: Level | null = null;
  #effective: Level | null = null;

  /** An anonymous node has no name, and its parent does not hold it. */
  constructor(readonly name: string | null, readonly parent: LoggerNode | null) {}

  get level(): Level | null {
    return this.#level;
  }

  set level(level: Level | null) {
    this.#level = level;
    const stale: LoggerNode[] = [this];
    for (const node of stale) {
      node.#effective = null;
      node.gate = PASS_ALL;
      for (const child of node.children.values()) if (child.#level === null) stale.push(child);
    }
  }

  allows(level: Level): boolean {
    const least = (this.#effective ?? this.effectiveLevel()).intValue();
    return level.intValue() >= least && least !== OFF;
  }

  effectiveLevel(): Level {
    ensureStarted();
    let level = this.#level;
    for (let at = this.parent; level === null && at !== null; at = at.parent) level = at.#level;
    level ??= Level.INFO;
    // No change of the root's level would reach an anonymous node.
    if (this.name === null && this.#level === null) return level;
    this.gate = Math.max(PASS_ALL, Math.min(level.intValue(), PASS_NONE));
    return this.#effective = level;
  }

  effectiveBundle(): ResourceBundle | null {
    let bundle = this.bundle;
    for (let at = this.parent; bundle === null && at !== null; at = at.parent) bundle = at.bundle;
    return bundle;
  }
}

const OFF = Level.OFF.intValue();

export const rootNode: LoggerNode = new LoggerNode("", null);
rootNode.level = Level.INFO;

const nodes = new Map([["", rootNode]]);

/** Finds or makes the node of that name, and those above it. */
export function nodeNamed(name: string): LoggerNode {
  let node = nodes.get(name);
  if (node !== undefined) return node;
  node = rootNode;
  let end = -1;
  for (const part of name.split(".")) {
    end += part.length + 1;
    const path = name.slice(0, end);
    let child = nodes.get(path);
    if (child === undefined) {
      nodes.set(path, child = new LoggerNode(path, node));
      node.children.set(path, child);
    }
    node = child;
  }
  return node;
}

/** Every named node, each after its parent. */
export function allNodes(): ReadonlyMap<string, LoggerNode> {
  return nodes;
}
