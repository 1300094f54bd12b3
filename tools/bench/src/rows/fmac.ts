import { createMcu, FmacDriver, quantiseFilter, type FmacFilter } from '@mcu/hal';
import { check, figure, race, type Benchmark, type Result } from '../harness';

const TAPS = 64;
const SAMPLES = 1 << 20;
const PIECE_SAMPLES = 1 << 16;

/** The FMAC's arithmetic for a FIR, with clipping, and nothing else. `padded` starts with its history. */
function plainLoop({ b, gain }: FmacFilter, padded: Int16Array): Int16Array {
  const taps = b.length;
  const output = new Int16Array(padded.length - taps + 1);
  for (let n = 0; n < output.length; n++) {
    let sum = 0;
    for (let k = 0; k < taps; k++) {
      sum = (sum + (Math.imul(b[k]!, padded[n + taps - 1 - k]!) >> 8)) | 0;
    }
    output[n] = Math.max(-0x8000, Math.min(0x7fff, ((sum << 6) >> 6) >> (7 - gain)));
  }
  return output;
}

function noise(length: number): Int16Array {
  let seed = 1;
  return Int16Array.from(
    { length },
    () => (seed = (Math.imul(seed, 1664525) + 1013904223) | 0) >> 16,
  );
}

const benchmark: Benchmark = (): Result[] => {
  const filter = quantiseFilter({
    b: Array.from({ length: TAPS }, (_, k) => Math.sin(k + 1) / (k + 4)),
  });
  const padded = noise(SAMPLES + TAPS - 1).fill(0, 0, TAPS - 1);
  const samples = padded.subarray(TAPS - 1);
  const driver = new FmacDriver(createMcu());
  const expected = plainLoop(filter, padded);
  check(
    driver.filter(filter, samples).every((value, n) => value === expected[n]),
    'the FMAC and the loop agree',
  );
  const seconds = race({
    ours: () => driver.filter(filter, samples),
    peer: () => plainLoop(filter, padded),
  });

  const streamOf = (length: number) => () => {
    const stream = driver.createFilter(filter);
    for (let done = 0; done < length; done += PIECE_SAMPLES) {
      stream.filter(samples.subarray(0, PIECE_SAMPLES));
    }
  };
  const streamed = race(
    { short: streamOf(SAMPLES), long: streamOf(10 * SAMPLES) },
    { rounds: 3, warmUps: 0 },
  );
  const megabytes = process.resourceUsage().maxRSS / 1024;

  const rate = (time: number) => `${figure(SAMPLES / time / 1e6)} M samples/s`;
  return [
    {
      work: `A ${TAPS}-tap FIR through driver, DMA and model`,
      ours: rate(seconds.ours),
      peer: `a plain loop ${rate(seconds.peer)}`,
      value: seconds.peer / seconds.ours,
      unit: 'x the loop',
      target: { atLeast: 0.5 },
    },
    {
      work: 'Ten times the samples through the FMAC',
      ours: `${figure(streamed.long)} s`,
      peer: `a tenth in ${figure(streamed.short)} s`,
      value: streamed.long / streamed.short,
      unit: 'x the time',
      target: { atMost: 11 },
    },
    {
      work: 'Peak memory while streaming through the FMAC',
      ours: `${figure(megabytes)} MB`,
      peer: '',
      value: megabytes,
      unit: 'MB',
      target: { atMost: 200 },
    },
  ];
};

export default benchmark;
