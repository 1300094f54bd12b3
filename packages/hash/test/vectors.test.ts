import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { stm32f417, stm32f439, stm32h735 } from '@mcu/core/devices';
import { describe, expect, test } from 'vitest';
import { hex, MODES, runJob, setUp } from './bench';

const folder = process.env.MCU_VECTORS_DIR ?? '/usr/lib/python3/dist-packages/cryptography_vectors';

function readVectors(file) {
  const text = readFileSync(join(folder, file), 'utf8');
  return text
    .split(/^Len = /m)
    .slice(1)
    .map((record) => {
      const field = (name) => new RegExp(`^${name} = (\\w+)`, 'm').exec(record)?.[1];
      const key = field('Key');
      const message = Buffer.from(field('Msg'), 'hex');
      // A message of no bits is written as 00.
      return {
        message: parseInt(record) === 0 ? message.subarray(0, 0) : message,
        key: key && Buffer.from(key, 'hex'),
        digest: field('MD'),
      };
    });
}

describe.each([
  ['hashes/MD5/rfc-1321.txt', 'md5', 7, stm32f417],
  ['hashes/SHA1/SHA1ShortMsg.rsp', 'sha1', 65, stm32f417],
  ['hashes/SHA1/SHA1LongMsg.rsp', 'sha1', 64, stm32f417],
  ['hashes/SHA2/SHA224ShortMsg.rsp', 'sha224', 65, stm32f439],
  ['hashes/SHA2/SHA224LongMsg.rsp', 'sha224', 64, stm32f439],
  ['hashes/SHA2/SHA256ShortMsg.rsp', 'sha256', 65, stm32h735],
  ['hashes/SHA2/SHA256LongMsg.rsp', 'sha256', 64, stm32h735],
  ['HMAC/rfc-2202-md5.txt', 'md5', 7, stm32f417],
  ['HMAC/rfc-2202-sha1.txt', 'sha1', 7, stm32f417],
  ['HMAC/rfc-4231-sha224.txt', 'sha224', 6, stm32f439],
  ['HMAC/rfc-4231-sha256.txt', 'sha256', 6, stm32h735],
])('%s', (file, algorithm, count, device) => {
  test.each(MODES)("holds through ST's calls in %s mode", (mode) => {
    const vectors = readVectors(file);
    const bench = setUp(device);
    expect(vectors).toHaveLength(count);
    // Only ST's polled call takes an empty message.
    for (const { message, key, digest } of vectors.filter(
      (v) => v.message.length || mode === 'polling',
    )) {
      Object.assign(bench.driver.Init, { pKey: key, KeySize: key?.length ?? 0 });
      expect(runJob(bench, mode, algorithm, message)).toBe(digest);
    }
    expect(bench.mcu.diagnostics).toEqual([]);
  });

  test.each(MODES)('holds through the one-call forms in %s mode', (mode) => {
    const { driver, dma } = setUp(device);
    dma.deInit();
    for (const { message, key, digest } of readVectors(file)) {
      const result = key
        ? driver.hmac(algorithm, key, message, { mode })
        : driver.digest(algorithm, message, { mode });
      expect(hex(result)).toBe(digest);
    }
  });
});
