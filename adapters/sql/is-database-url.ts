// Apart from the dialects, so that asking loads no package.

/** Whether a source that a user typed names a database, and not a file or a pattern. */
export function isDatabaseUrl(source: string): boolean {
  return /^\s*(jdbc:|sqlite:|file:|(postgres|postgresql|mysql|mariadb|libsql):\/\/)/i.test(source);
}
