// A host that compresses with gzip, at the far end of a line that all its responses share.
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { serve } from "../tests/page/site.mjs";

const BYTES_A_MILLISECOND = 10e6 / 8 / 1000;
const LATENCY_MILLISECONDS = 40;
const CHUNK_BYTES = 8192;

/** @returns {Promise<import("../tests/page/site.mjs").Site>} */
export function serveSlowly() {
  /** @type {Map<string | undefined, Buffer>} A host compresses each file once. */
  const packed = new Map();
  let freeAt = 0;
  return serve(async (content, response) => {
    const bytes = packed.get(response.req.url) ?? gzipSync(content);
    packed.set(response.req.url, bytes);
    // A new connection takes a round trip of its own.
    const isNew = response.req.socket.bytesWritten === 0;
    response.setHeader("content-encoding", "gzip").setHeader("cache-control", "max-age=600");
    await sleep(LATENCY_MILLISECONDS * (isNew ? 2 : 1));
    let arrival = performance.now();
    for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
      const chunk = bytes.subarray(start, start + CHUNK_BYTES);
      // A timer that fires late does not slow the line.
      arrival = freeAt = Math.max(freeAt, arrival) + chunk.length / BYTES_A_MILLISECOND;
      if (arrival > performance.now()) await sleep(arrival - performance.now());
      response.write(chunk);
    }
    response.end();
  });
}
