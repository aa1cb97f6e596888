import { type Frame, frameLines, namesClass, parseFrame } from "../text/error-data.ts";

/** The logger's method that the program called. */
export type Entry = (...args: never[]) => unknown;

interface CallSite {
  getScriptNameOrSourceURL(): string | null | undefined;
  getFunctionName(): string | null;
  getPosition?(): number;
  getTypeName(): string | null;
  getLineNumber(): number;
  getColumnNumber(): number;
}

interface StackApi {
  stackTraceLimit?: number;
  prepareStackTrace?: unknown;
  captureStackTrace?(target: object, above: Entry): void;
}

const stacks = Error as StackApi;
const MOST_PLACES = 10_000;

// A frame's text has been through source maps, but is slow to make. So it is made once for each place in the code.
const callers = new Map<string, Frame | null>();

/** Who called `entry`, which must still be running. Null where the runtime cannot tell. */
export function callerOf(entry: Entry): Frame | null {
  try {
    const place = topOfStack(entry, placeOf);
    let caller = callers.get(place);
    if (caller === undefined) {
      const [frame] = frameLines({ name: "", message: "", stack: topOfStack(entry, stacks.prepareStackTrace) });
      caller = frame === undefined ? null : parseFrame(frame);
      if (callers.size >= MOST_PLACES) callers.clear();
      if (place !== "") callers.set(place, caller);
    }
    return caller;
  } catch {
    // `Error` is frozen, or the program's own `prepareStackTrace` threw.
    return null;
  }
}

/** Empty for code that has no file, such as that of `eval`. */
function placeOf(_: unknown, [site]: CallSite[]): string {
  const script = site?.getScriptNameOrSourceURL();
  if (!script) return "";
  const owner = site.getTypeName();
  // Deno has no positions, and looks lines up in its source maps, which is dear. A class's method needs neither.
  const within = site.getPosition?.() ?? (namesClass(owner) && site.getFunctionName()
    || `${site.getLineNumber()}:${site.getColumnNumber()}`);
  return `${script} ${owner} ${within}`;
}

function topOfStack(entry: Entry, prepare: unknown): string {
  const { stackTraceLimit, prepareStackTrace } = stacks;
  const holder: { stack?: unknown } = {};
  stacks.stackTraceLimit = 1;
  try {
    stacks.prepareStackTrace = prepare;
    stacks.captureStackTrace?.(holder, entry);
    const { stack } = holder;
    return typeof stack === "string" ? stack : "";
  } finally {
    stacks.stackTraceLimit = stackTraceLimit;
    stacks.prepareStackTrace = prepareStackTrace;
  }
}
