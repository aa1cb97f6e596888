// Installs the development dependencies, unless those of this lock file are there already.

import { execFileSync } from "node:child_process";
import { statSync } from "node:fs";

const changedMs = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (changedMs("node_modules/.package-lock.json") < changedMs("package-lock.json")) {
  execFileSync("npm", ["ci", "--include=dev"], { stdio: "inherit" });
}
