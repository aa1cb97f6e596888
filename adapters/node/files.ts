import type { Stats } from "node:fs";
import type { FileAdapter, FileInfo } from "../../src/ports/files.ts";
import { builtIn } from "./built-in.ts";

/** Files through `node:fs`. */
export const nodeFiles: FileAdapter = {
  open(path, purpose, mode) {
    const fs = builtIn("fs");
    const fd = fs.openSync(path, purpose === "read" ? "r" : "a", mode);
    return {
      write: (bytes, offset, length) => fs.writeSync(fd, bytes, offset, length),
      read: (into, position) => fs.readSync(fd, into, 0, into.length, position),
      stat: () => describe(fs.fstatSync(fd)),
      truncate: (size) => fs.ftruncateSync(fd, size),
      sync: () => fs.fdatasyncSync(fd),
      close: () => fs.closeSync(fd),
    };
  },
  stat(path) {
    const stats = builtIn("fs").statSync(path, { throwIfNoEntry: false });
    return stats === undefined ? null : describe(stats);
  },
  list: (folder) => builtIn("fs").readdirSync(folder),
  makeFolder: (path) => void builtIn("fs").mkdirSync(path, { recursive: true }),
  rename: (from, to) => builtIn("fs").renameSync(from, to),
  remove(path) {
    const fs = builtIn("fs");
    if (fs.lstatSync(path).isDirectory()) fs.rmdirSync(path);
    else fs.unlinkSync(path);
  },
  folder: (which) =>
    which === "current"
      ? globalThis.process.cwd()
      : which === "home"
      ? builtIn("os").homedir()
      : builtIn("os").tmpdir(),
};

function describe(stats: Stats): FileInfo {
  const kind = stats.isFile() ? "file" : stats.isDirectory() ? "folder" : "other";
  return { kind, size: stats.size, modifiedMs: stats.mtimeMs, id: `${stats.dev}:${stats.ino}` };
}
