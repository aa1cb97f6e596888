import { SecurityError } from "./errors.ts";

let sealed = false;
let privileged = false;

/** From now on, only code inside {@linkcode withControl} may change the configuration. */
export function setSealed(value: boolean): void {
  sealed = value;
}

/** Runs the synchronous `action` with the right to change a sealed configuration, or without that right. */
export function withControl<T>(action: () => T, granted = true): T {
  const before = privileged;
  privileged = granted;
  try {
    return action();
  } finally {
    privileged = before;
  }
}

/** Throws if the configuration is sealed. `action` completes "Cannot …". */
export function checkControl(action: string): void {
  if (sealed && !privileged) {
    throw new SecurityError(`Cannot ${action}: the logging configuration is sealed, and only its key can change it`);
  }
}
