import type { Property } from "../text/properties.ts";
import { warn } from "./diagnostics.ts";
import { SecurityError } from "./errors.ts";
import { runtime } from "./runtime.ts";
import { ensureStarted } from "./startup.ts";

/** The configuration as settings see it. `config` fills the store; nothing else writes to it. */
export interface PropertyStore {
  get(key: string): Property | undefined;
  /** Put before a class's name while one of several handlers of that class is made: `"1audit."`, or else `""`. */
  readonly prefix: string;
  /** Hears what is wrong with a property. */
  warn(property: Property, problem: string): void;
}

let store: PropertyStore = { get: () => undefined, prefix: "", warn: (_, problem) => warn(problem) };

export function propertyStore(): PropertyStore {
  ensureStarted();
  return store;
}

/** Returns the store that was in use. */
export function swapPropertyStore(next: PropertyStore): PropertyStore {
  const before = store;
  store = next;
  return before;
}

/** Fills in `${NAME}` and `${NAME:-default}`. Throws if a variable without a default is unset or out of reach. */
export function expandVariables(text: string): string {
  return text.replace(/\$\{([^{}:]+)(?::-([^{}]*))?\}/g, (typed, name: string, fallback: string | undefined) => {
    const value = runtime.env(name);
    if (value === null) throw new SecurityError(`${typed} cannot be read; run Deno with --allow-env=${name}`);
    if (value === undefined && fallback === undefined) throw new RangeError(`${typed} is not set`);
    return value || fallback || "";
  });
}
