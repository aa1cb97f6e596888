/** A handler, formatter or filter class, abstract or not. */
export type NamedClass = abstract new(...args: never[]) => object;

// Names are given, never taken from the class itself, whose own name a minifier changes.
const classes = new Map<string, NamedClass>();
const names = new WeakMap<object, string[]>();

/** Lets the configuration name a class. Of a class's names, an earlier one wins where both have a setting. */
export function addClassName(name: string, named: NamedClass): void {
  classes.set(name, named);
  names.set(named, [...new Set([...names.get(named) ?? [], name])]);
}

export function classNamed(name: string): NamedClass | undefined {
  return classes.get(name);
}

/** The names under which a class reads its settings: its own, or else those of its nearest ancestor that has any. */
export function namesOf(named: NamedClass): readonly string[] {
  for (let at: object | null = named; at !== null; at = Object.getPrototypeOf(at)) {
    const own = names.get(at);
    if (own !== undefined) return own;
  }
  return [];
}
