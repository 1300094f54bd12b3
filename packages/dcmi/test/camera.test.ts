import { UsageError } from '@mcu/core';
import {
  Camera,
  decodeFrame,
  fitImage,
  PIXEL_FORMATS,
  TEST_PATTERNS,
  testPattern,
} from '@mcu/dcmi';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { noiseCamera, same } from './board';

const picture = (width, ...pixels) => ({
  width,
  height: pixels.length / width,
  data: Uint8Array.from(pixels.flatMap((pixel) => [...pixel, 255])),
});
const flat = (colour, width = 4, height = 4) =>
  picture(width, ...Array(width * height).fill(colour));
const sent = (image, options) => [...new Camera(image, options).samples()];

/** The pins, clock by clock. */
function signal(camera, clocks) {
  const pins = [];
  while (pins.length < clocks) {
    const { clocks: length, hsync, vsync, data } = camera.runAt(pins.length);
    for (let at = 0; at < length; at++) pins.push({ hsync, vsync, data: data[at] ?? data });
  }
  return pins.slice(0, clocks);
}

test('RGB565 sends the low byte first, and its big-endian form the high one', () => {
  const image = picture(3, [255, 0, 0], [0, 255, 0], [0, 0, 255]);
  expect(sent(image)).toEqual([0x00, 0xf8, 0xe0, 0x07, 0x1f, 0x00]);
  expect(sent(image, { format: 'rgb565be' })).toEqual([0xf8, 0x00, 0x07, 0xe0, 0x00, 0x1f]);
});

test("the colour bars have BT.601's values, as Cb Y Cr Y", () => {
  const bars = [
    [235, 128, 128],
    [210, 16, 146],
    [170, 166, 16],
    [145, 54, 34],
    [106, 202, 222],
    [81, 90, 240],
    [41, 240, 110],
    [16, 128, 128],
  ];
  expect(sent(testPattern('bars', 16, 1), { format: 'ycbcr422' })).toEqual(
    bars.flatMap(([y, cb, cr]) => [cb, y, cr, y]),
  );
});

test('monochrome is luma, and Bayer is R G over G B at its full range', () => {
  expect(sent(testPattern('bars', 8, 1), { format: 'mono' })).toEqual([
    255, 226, 179, 150, 105, 76, 29, 0,
  ]);
  expect(sent(flat([255, 85, 0], 2, 2), { format: 'bayer12' })).toEqual([4095, 1365, 1365, 0]);
});

test('a flat colour decodes to itself, within the precision of each format', () => {
  const formats = PIXEL_FORMATS.filter((format) => format !== 'jpeg' && format !== 'mono');
  const level = fc.integer({ min: 0, max: 255 });
  fc.assert(
    fc.property(fc.constantFrom(...formats), fc.tuple(level, level, level), (format, colour) => {
      const data = new Camera(flat(colour), { format }).samples();
      const image = decodeFrame({ data, format, width: 4, height: 4 });
      const errors = [...image.data].map((value, at) => Math.abs(value - (colour[at % 4] ?? 255)));
      expect(Math.max(...errors)).toBeLessThanOrEqual(
        format.startsWith('rgb') ? 7 : format === 'ycbcr422' ? 2 : 0,
      );
    }),
  );
});

test('a crop at an odd pixel keeps its colours', () => {
  const corner = { x: 1, y: 1, width: 2, height: 2 };
  const bayer = decodeFrame({ ...corner, format: 'bayer8', data: Uint8Array.of(30, 20, 20, 10) });
  expect([...bayer.data.subarray(0, 4)]).toEqual([10, 20, 30, 255]);
  const red = decodeFrame({
    ...corner,
    format: 'ycbcr422',
    data: Uint8Array.of(240, 81, 90, 81, 240, 81, 90, 81),
  });
  expect([...red.data.subarray(0, 8)]).toEqual([254, 0, 0, 255, 254, 0, 0, 255]);
});

test('hardware sync has the blanking and the levels that were asked for', () => {
  const options = {
    format: 'mono',
    horizontalBlankingClocks: 2,
    verticalBlankingLines: 1,
    hsyncBlanking: 'high',
    vsyncBlanking: 'low',
    pixelClockHz: 150,
  };
  const camera = noiseCamera(3, 2, options);
  const levels = (pin) =>
    signal(camera, 16)
      .map((pins) => +pins[pin])
      .join('');
  expect([levels('hsync'), levels('vsync'), camera.framesPerSecond]).toEqual([
    '1111111000110001',
    '0000011111111110',
    10,
  ]);
});

test('ITU-656 has an EAV and a SAV in every line, and no 00 or FF among its pixels', () => {
  const options = {
    format: 'mono',
    sync: 'itu656',
    horizontalBlankingClocks: 10,
    verticalBlankingLines: 1,
  };
  const camera = new Camera(picture(2, [0, 0, 0], [255, 255, 255]), options);
  const stream = Buffer.from(signal(camera, 24).map(({ data }) => data)).toString('hex');
  expect(stream).toBe(
    'ff0000b6 8010 ff0000ab 8010 ff00009d 8010 ff000080 01fe'.replaceAll(' ', ''),
  );
});

test.each(['hardware', 'embedded', 'itu656'])(
  'with %s sync, the signal is the same from whichever clock it is asked for',
  (sync) => {
    const camera = noiseCamera(3, 2, {
      sync,
      horizontalBlankingClocks: 11,
      verticalBlankingLines: 2,
    });
    signal(camera, 2 * camera.frameClocks).forEach((pins, clock) => {
      const { hsync, vsync, data } = camera.runAt(clock);
      expect({ hsync, vsync, data: data[0] ?? data }).toEqual(pins);
    });
  },
);

test('a sequence repeats, and every test pattern moves', () => {
  const camera = new Camera([flat([0, 0, 0]), flat([9, 9, 9])], { format: 'mono' });
  expect([0, 1, 2].map((frame) => camera.samples(frame)[0])).toEqual([0, 9, 0]);
  for (const name of TEST_PATTERNS) {
    expect(same(testPattern(name, 64, 48, 0).data, testPattern(name, 64, 48, 1).data), name).toBe(
      false,
    );
  }
});

test('a picture is averaged down, repeated up, and cut evenly to the shape of the sensor', () => {
  const row = (...levels) => picture(levels.length, ...levels.map((level) => [level, 0, 0]));
  const reds = (image, width, height) =>
    [...fitImage(image, { width, height }).data].filter((_, at) => at % 4 === 0);
  expect(reds(picture(2, [0, 0, 0], [10, 0, 0], [20, 0, 0], [50, 0, 0]), 1, 1)).toEqual([20]);
  expect(reds(row(1, 2), 4, 2)).toEqual([1, 1, 2, 2, 1, 1, 2, 2]);
  expect(reds(row(1, 2, 3, 4), 2, 1)).toEqual([2, 3]);
});

test.each([
  ['at least one picture', () => new Camera([])],
  ['not 3', () => new Camera({ width: 1, height: 1, data: new Uint8Array(3) })],
  ['{ width, height, data }', () => new Camera(undefined)],
  ['no pixel format "rgb888"', () => noiseCamera(2, 2, { format: 'rgb888' })],
  ['come in pairs', () => noiseCamera(3, 2, { format: 'ycbcr422' })],
  ['needs hardware sync', () => noiseCamera(2, 2, { format: 'bayer10', sync: 'embedded' })],
  ['bytes of JPEG files', () => noiseCamera(2, 2, { format: 'jpeg' })],
  ['from 8 to', () => noiseCamera(2, 2, { sync: 'itu656', horizontalBlankingClocks: 7 })],
  ['pixel clock', () => noiseCamera(2, 2, { pixelClockHz: NaN })],
  ['not 100000x100000', () => testPattern('bars', 1e5, 1e5)],
  ['no test pattern', () => testPattern('toString', 2, 2)],
  [
    '8 bytes, not 7',
    () => decodeFrame({ data: new Uint8Array(7), format: 'rgb565', width: 2, height: 2 }),
  ],
])('bad input is refused with "%s"', (text, action) => {
  expect(action).toThrow(UsageError);
  expect(action).toThrow(text);
});
