import { builtIn } from "./built-in.ts";

/** Deflate can grow a thousandfold, so this bounds what is held at once. */
const INPUT_BYTES = 8 * 1024;

/**
 * Inflates through `node:zlib`. `DecompressionStream` will not do: on Deno it fails on a second member and drops the
 * first, and on Bun it fails on padding.
 */
export async function* gunzip(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  const inflater = builtIn("zlib").createGunzip();
  // Listening, unlike iterating, keeps what was inflated before a fault.
  const output: Uint8Array[] = [];
  let fault: unknown;
  let over = false;
  let wake = () => {};
  const finish = (error?: unknown) => {
    fault ??= error;
    over = true;
    wake();
  };
  inflater.on("data", (bytes: Uint8Array) => output.push(bytes)).on("error", finish).on("end", finish);
  const step = (action: () => void) =>
    new Promise<void>((resolve) => {
      wake = resolve;
      if (over) resolve();
      else action();
    });
  try {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length && !over; at += INPUT_BYTES) {
        await step(() =>
          inflater.write(chunk.subarray(at, at + INPUT_BYTES), (error) => error ? finish(error) : wake())
        );
        yield* output.splice(0);
      }
      if (over) break;
    }
    await step(() => inflater.end());
    yield* output.splice(0);
    if (fault !== undefined) throw fault;
  } finally {
    inflater.destroy();
  }
}
