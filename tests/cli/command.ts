// Runs the julog command as a child process.

import { program, run, start } from "../support/programs.ts";

let path;
export const commandPath = () =>
  path ??= program('import "julog/cli";', ["--packages=external", "--splitting-free"].slice(0, 1));

export const julog = (args, options = {}) => run(commandPath(), { args, ...options });
export const startJulog = (args, options = {}) => start(commandPath(), { args, ...options });

/** The messages in the whole lines of `--json` output. */
export const messagesIn = (stdout) => stdout.split("\n").slice(0, -1).map((line) => JSON.parse(line).message);
