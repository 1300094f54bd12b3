import { Q15_ONE, type SignalEncoder } from './signal';

/** Writes a row for each frame, with commas and decimal points. A value of `fullScale` stands for 1.0 in q1.15. */
export function csvEncoder(
  fullScale: number,
  header: readonly string[] | undefined,
): SignalEncoder {
  const step = fullScale / Q15_ONE;
  // Seven digits tell all q1.15 values apart. Each value is formatted once.
  const texts = new Array<string | undefined>(2 * Q15_ONE);
  const format = (sample: number) =>
    (texts[sample + Q15_ONE] ??= String(Number((sample * step).toPrecision(7))));
  return {
    encode(channels, times) {
      const rows = [];
      for (let n = 0; n < channels[0]!.length; n++) {
        const values = channels.map((samples) => format(samples[n]!)).join();
        rows.push(times ? `${cellOf(times[n]!)},${values}\n` : `${values}\n`);
      }
      return rows.join('');
    },
    finish: () => ({ header: header ? `${header.map(cellOf).join()}\n` : '' }),
  };
}

/** Text stays text: a spreadsheet would run a cell that starts as a formula does. */
function cellOf(value: number | string): string {
  if (typeof value === 'number') return String(value);
  const text = value.replace(/\p{Cc}/gu, ' ').replace(/^\s*[=+\-@]/, "'$&");
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
