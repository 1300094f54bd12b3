import { createMcu, gpioPin, testPattern } from '@mcu/hal';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { capturePicture } from '../src/camera/job';
import { PinHistory } from '../src/firmware/pin-history';
import { feedWatchdog } from '../src/watchdog/job';

function shownBy(job, input) {
  let shown;
  job(input, { show: (result) => (shown = result) });
  return shown;
}

test('for any window and period, the timeline is in order and shows each refresh and reset', () => {
  const ms = (from: number, to: number) =>
    fc.integer({ min: 100 * from, max: 100 * to }).map((power) => 10 ** (power / 100));
  const share = fc.integer({ min: 0, max: 100 }).map((percent) => percent / 100);
  fc.assert(
    fc.property(ms(-1, 2.5), share, ms(-3, 4), (maxMs, opening, periodMs) => {
      const minMs = opening * maxMs;
      const { moments, margins } = shownBy(feedWatchdog, { minMs, maxMs, periodMs });
      const times = moments.map(({ time }) => time);
      expect(times).toEqual(times.toSorted((a, b) => a - b));
      const count = (kind: string) => moments.filter(({ event }) => event === kind).length;
      const resets = margins.earlyRefreshes + margins.timeouts;
      // The run may end within a refresh or a restart.
      expect(margins.refreshes - count('refresh')).toBeOneOf([0, 1]);
      expect(resets - count('reset')).toBeOneOf([0, 1]);
      expect(count('refresh') + count('reset')).toBeGreaterThan(0);
      if (periodMs >= minMs && periodMs < 0.99 * maxMs) expect(resets).toBe(0);
    }),
    { numRuns: 20 },
  );
});

test('any crop, format and polarity gives a picture of the size of the crop', () => {
  const picture = testPattern('card', 320, 240);
  const upTo = (min: number, max: number) => fc.integer({ min, max });
  const level = fc.constantFrom('low', 'high');
  const captures = fc.record({
    crop: fc.record({
      x: upTo(0, 319),
      y: upTo(0, 239),
      width: upTo(1, 320),
      height: upTo(1, 240),
    }),
    hsyncBlanking: level,
    vsyncBlanking: level,
  });
  const formats = fc.constantFrom('rgb565', 'ycbcr422', 'mono', 'bayer8', 'bayer12');
  fc.assert(
    fc.property(captures, formats, (capture, format) => {
      const { image, moments } = shownBy(capturePicture, { picture, format, capture });
      expect([image.width, image.height]).toEqual([capture.crop.width, capture.crop.height]);
      expect(moments.length).toBeGreaterThan(0);
    }),
    { numRuns: 20 },
  );
});

test('a pin that changes twice within 10 ms is a band, and its past is dropped after 2 s', () => {
  const mcu = createMcu('stm32f439');
  const pins = new PinHistory(mcu);
  expect(pins.read()).toEqual([]);
  for (const [level, ms] of [
    ['high', 25],
    ['low', 1],
    ['high', 1],
    ['low', 18],
  ] as const) {
    gpioPin(mcu, 'PB0').drive(level);
    mcu.advance({ ms });
  }
  const history = () => pins.read()[0].history;
  expect(history().slice(-6)).toEqual(['floating', 'high', 'high', 'changing', 'low', 'low']);
  mcu.advance({ s: 2 });
  expect(history()).toEqual(new Array(200).fill('low'));
});
