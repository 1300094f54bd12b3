import { formatSeconds, type WwdgTiming } from '@mcu/hal';

/** One column for each step of the longest count. */
const COLUMNS = 64;

/** The time from a reload to the latest reset, with a whole number of columns to each step. */
export function drawTimeline(timing: WwdgTiming): string[] {
  const { guaranteed, timeout, stepSeconds } = timing;
  const stepsTo = (seconds: number) => Math.round(seconds / stepSeconds);
  const steps = stepsTo(timeout.maxSeconds);
  const opens = stepsTo(guaranteed.minSeconds);
  const width = Math.floor(COLUMNS / steps);
  const symbol = (step: number) =>
    step === opens - 1 || step === steps - 1 ? '?' : step < opens ? 'x' : '=';
  const bar = Array.from({ length: steps }, (_, step) => symbol(step).repeat(width)).join('');

  // The first label hangs to the right of its mark and the second to the left, on a line each.
  const opening = `${' '.repeat(1 + opens * width)}^ ${formatSeconds(guaranteed.minSeconds)}`;
  const closing = `${formatSeconds(guaranteed.maxSeconds)} ^`.padStart(1 + (steps - 1) * width);
  const labels =
    opening.length + 2 <= closing.search(/\S/)
      ? [opening + closing.slice(opening.length)]
      : [opening, closing];
  return [
    `reload${'reset'.padStart(bar.length - 4)}`,
    `|${bar}|`,
    ...(steps > 1 ? labels : []),
    "x too early   ? depends on the prescaler's phase   = always accepted",
  ].map((line) => `  ${line}`);
}
