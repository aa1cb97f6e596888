/** One TCP connection, which does not keep the process alive. No method throws. */
export interface Socket {
  /** Calls `done` once the operating system has all the bytes. After a failure, `closed` comes in its place. */
  write(bytes: Uint8Array, done: () => void): void;
  /** Ends the connection, or the attempt at it. What the operating system already has is still sent. */
  close(): void;
}

/** Neither is called before `connect` has returned. */
export interface SocketEvents {
  opened(): void;
  /** The connection has failed, or the other side has ended it. It may come more than once. */
  closed(error?: unknown): void;
}

export interface SocketAdapter {
  /** Throws `SecurityError` if the program may not connect there. */
  checkAccess(host: string, port: number): void;
  connect(host: string, port: number, events: SocketEvents): Socket;
}
