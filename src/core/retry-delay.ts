/** The pause before another try, after `failures` in a row: it doubles from 50 ms to 5 s. */
export function retryDelayMs(failures: number): number {
  const ceilingMs = Math.min(5000, 25 * 2 ** failures);
  // Hosts that lost a server together should not all come back in the same instant.
  return ceilingMs * (0.5 + Math.random() / 2);
}
