/** One line of the benchmark's table. */
export interface Result {
  /** What was done: `SHA-256 of 64 MiB through driver, DMA and model`. */
  readonly work: string;
  /** Our figure and the peer's from the same run, with units: `212 MB/s`, `@noble/hashes 190 MB/s`. */
  readonly ours: string;
  readonly peer: string;
  /** The figure that is judged, as a rule a ratio, and its unit: `x @noble/hashes`. */
  readonly value: number;
  readonly unit: string;
  readonly target?: { readonly atLeast: number } | { readonly atMost: number };
}

/** The default export of each module in rows/. Each runs in a process of its own. */
export type Benchmark = () => Result[] | Promise<Result[]>;

export function median(values: readonly number[]): number {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

/** Wall-clock seconds. */
export function secondsOf(work: () => unknown): number {
  const start = performance.now();
  work();
  return (performance.now() - start) / 1000;
}

/**
 * The median seconds of each contender. They take turns, after the warm-up rounds, so that a change
 * in the machine's load hits all alike.
 */
export function race<Name extends string>(
  contenders: Record<Name, () => unknown>,
  { rounds = 5, warmUps = 1 } = {},
): Record<Name, number> {
  const entries = (Object.entries(contenders) as [Name, () => unknown][]).map(([name, work]) => ({
    name,
    work,
    times: [] as number[],
  }));
  for (let round = -warmUps; round < rounds; round++) {
    for (const { work, times } of entries) {
      const seconds = secondsOf(work);
      if (round >= 0) times.push(seconds);
    }
  }
  return Object.fromEntries(entries.map(({ name, times }) => [name, median(times)])) as Record<
    Name,
    number
  >;
}

/** Three significant digits, with thousands separators. */
export function figure(value: number): string {
  return value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
}

/** A benchmark that computes the wrong thing measures nothing. */
export function check(holds: boolean, what: string): void {
  if (!holds) throw new Error(`The benchmark's own check failed: ${what}.`);
}
