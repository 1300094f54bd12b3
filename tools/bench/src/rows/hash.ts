import { createMcu, HashDriver } from '@mcu/hal';
import { sha256 } from '@noble/hashes/sha2.js';
import { check, figure, race, type Benchmark } from '../harness';

const BYTES = 64 * 2 ** 20;

const hash: Benchmark = () => {
  const words = new Int32Array(BYTES / 4).map((_, index) => Math.imul(index, 0x9e3779b1));
  const message = new Uint8Array(words.buffer);
  const digests = new Set<string>();
  const simulate = (bytes: Uint8Array) =>
    new HashDriver(createMcu('stm32h735')).digest('sha256', bytes, { mode: 'dma' });
  const { ours, noble, tenth } = race({
    ours: () => digests.add(simulate(message).join()),
    noble: () => digests.add(sha256(message).join()),
    tenth: () => simulate(message.subarray(0, Math.round(BYTES / 10))),
  });
  check(digests.size === 1, 'the digests agree');
  const rate = (seconds: number) => `${figure(BYTES / 1e6 / seconds)} MB/s`;
  return [
    {
      work: 'SHA-256 of 64 MiB through driver, DMA and model',
      ours: rate(ours),
      peer: `@noble/hashes ${rate(noble)}`,
      value: noble / ours,
      unit: 'x @noble/hashes',
      target: { atLeast: 0.8 },
    },
    {
      work: 'SHA-256 of ten times the input',
      ours: `${figure(1000 * ours)} ms`,
      peer: `a tenth of it ${figure(1000 * tenth)} ms`,
      value: ours / tenth,
      unit: 'x the time',
      target: { atMost: 11 },
    },
  ];
};

export default hash;
