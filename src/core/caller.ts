import { type Frame, frameLines, parseFrame } from "../text/error-data.ts";
import { memoize } from "../text/memo.ts";

/** The logger's method that the program called. */
export type Entry = (...args: never[]) => unknown;

interface StackApi {
  stackTraceLimit?: number;
  captureStackTrace?(target: object, above: Entry): void;
}

const stacks = Error as StackApi;

const firstFrame = memoize((stack): Frame | null => {
  const [frame] = frameLines({ name: "", message: "", stack });
  return frame === undefined ? null : parseFrame(frame);
});

/** Who called `entry`, which must still be running. Null where the runtime cannot tell. */
export function callerOf(entry: Entry): Frame | null {
  const limit = stacks.stackTraceLimit;
  const holder: { stack?: unknown } = {};
  try {
    stacks.stackTraceLimit = 1;
    try {
      stacks.captureStackTrace?.(holder, entry);
    } finally {
      stacks.stackTraceLimit = limit;
    }
    // Read as text and not as call sites, so that source maps apply.
    return typeof holder.stack === "string" ? firstFrame(holder.stack) : null;
  } catch {
    // `Error` is frozen, or the program's own `prepareStackTrace` threw.
    return null;
  }
}
