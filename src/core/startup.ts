let pending: (() => void) | null = null;

/** Names the work that configures logging. It waits for the first use, so that importing julog does nothing. */
export function atFirstUse(configure: () => void): void {
  pending = configure;
}

export function ensureStarted(): void {
  if (pending === null) return;
  const configure = pending;
  pending = null;
  configure();
}
