import { LogIOError } from "../../src/core/errors.ts";
import type { FileAdapter, OpenFile } from "../../src/ports/files.ts";
import { part } from "../../src/text/byte-buffer.ts";
import { fileOf, nodeFiles, openDescriptor } from "../node/files.ts";

interface FileSink {
  write(bytes: Uint8Array): number | Promise<number>;
  flush(): number | Promise<number>;
  end(): number | Promise<number>;
}

declare const Bun: { file(fd: number): { writer(): FileSink } };

/** Bun's writer tells of a longer write's failure by a promise, when the log call has already returned. */
const LONGEST_FOR_SINK = 2048;

/**
 * Files on Bun, where it is the default. Short records go through `Bun.file`. Long writes, pipes and all other work go
 * through `node:fs`, because `Bun.file` does those asynchronously.
 *
 * @example
 * ```ts
 * new FileHandler({ pattern: "logs/app.log", adapter: bunFiles });
 * ```
 */
export const bunFiles: FileAdapter = {
  ...nodeFiles,
  open(path, purpose, mode) {
    // By descriptor, since a writer that Bun opens by path overwrites the file from its start.
    const fd = openDescriptor(path, purpose, mode);
    const file = fileOf(fd, path);
    const isSynchronous = purpose === "append" && globalThis.process.platform === "linux"
      && file.stat().kind === "file";
    return isSynchronous ? withSink(file, Bun.file(fd).writer()) : file;
  },
};

function withSink(file: OpenFile, sink: FileSink): OpenFile {
  return {
    ...file,
    write(bytes, offset, length) {
      if (length > LONGEST_FOR_SINK) return file.write(bytes, offset, length);
      finished(sink.write(part(bytes, offset, length)));
      finished(sink.flush());
      return length;
    },
    close() {
      try {
        finished(sink.end());
      } finally {
        file.close();
      }
    },
  };
}

function finished(result: number | Promise<number>): void {
  if (typeof result !== "object") return;
  result.catch(() => {});
  throw new LogIOError("Bun did not finish the write", { code: "EIO" });
}
