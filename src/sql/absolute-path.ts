import { runtime } from "../core/runtime.ts";

/** Resolves a path now, since a later change of the current folder must not lead to a second database or spool. */
export function absolutePath(path: string): string {
  const whole = /^([a-z]:)?[\\/]/i.test(path) ? path : `${runtime.files?.folder("current") ?? "."}/${path}`;
  return whole.replace(/\/\.(?=\/)/g, "");
}
