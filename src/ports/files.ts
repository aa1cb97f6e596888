/** What is at a path. */
export interface FileInfo {
  /** `"other"` is a device, a pipe or a socket. */
  readonly kind: "file" | "folder" | "other";
  /** The length in bytes. */
  readonly size: number;
  /** The last change, in milliseconds since 1970. */
  readonly modifiedMs: number;
  /** Tells this file from others and stays with it through a rename: device and inode, on Linux. */
  readonly id: string;
}

/** A file that a {@linkcode FileAdapter} has opened. */
export interface OpenFile {
  /** Appends up to `length` bytes, from `offset` in `bytes`, and returns how many it took. Keeps no reference. */
  write(bytes: Uint8Array, offset: number, length: number): number;
  /** Reads from `position` in the file and returns the number of bytes, which is 0 at the end. */
  read(into: Uint8Array, position: number): number;
  /** Describes the open file, wherever it has been moved. */
  stat(): FileInfo;
  /** Cuts the file to `size` bytes. */
  truncate(size: number): void;
  /** Returns once what was written is on the disk. */
  sync(): void;
  /** Closes the file. */
  close(): void;
}

/** Synchronous storage for log files. A failure is thrown as an error with a POSIX `code`, such as `ENOENT`. */
export interface FileAdapter {
  /** Opens a file. `"append"` creates a missing one, with the permission bits `mode`. */
  open(path: string, purpose: "read" | "append", mode?: number): OpenFile;
  /** Describes what is at the path, following links; null if there is nothing. */
  stat(path: string): FileInfo | null;
  /** The names in a folder. */
  list(folder: string): string[];
  /** Makes a folder and those above it. One that exists is no error. */
  makeFolder(path: string): void;
  /** Moves a file or a folder in one step. */
  rename(from: string, to: string): void;
  /** Removes a file or an empty folder. */
  remove(path: string): void;
  /** The absolute path of the folder that relative paths start from, the home folder or the temporary one. */
  folder(which: "current" | "home" | "temporary"): string;
}
