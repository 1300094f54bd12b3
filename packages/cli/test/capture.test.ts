import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { testPattern } from '@mcu/hal';
import { decode } from 'fast-png';
import jpeg from 'jpeg-js';
import { expect, test } from 'vitest';
import { encodePng } from '../src/formats/png';
import { runMcu, scratchFolder } from './run-mcu';

const RAMP = fileURLToPath(new URL('images/interlaced.png', import.meta.url));
const BARS = ['pattern:bars', '--size', '64x16'];

async function captureJson(...args) {
  const { status, stdout } = await runMcu('capture', ...args, '--json');
  return { status, ...JSON.parse(stdout) };
}

test.each(['f417', 'f439', 'f756', 'l4a6', 'h735'])(
  "a .raw holds the crop's RGB565 pixels on the %s",
  async (device) => {
    const output = scratchFolder()('FRAME.RAW');
    const { status, stdout } = await runMcu(
      'capture',
      RAMP,
      '--crop',
      '3,2,4,5',
      '--device',
      device,
      '--output',
      output,
    );
    const expected = [];
    for (let y = 2; y < 7; y++) {
      for (let x = 3; x < 7; x++) {
        expected.push(
          (((13 * x) >> 3) << 11) | (((23 * y) >> 2) << 5) | ((255 - 7 * x - 9 * y) >> 3),
        );
      }
    }
    expect([status, readFileSync(output)]).toEqual([
      0,
      Buffer.from(Uint16Array.from(expected).buffer),
    ]);
    expect(stdout).toMatch(
      /1 of 1 frame at .* frames\/s, 0 overruns\nFrame +4x5 from 3,2, 40 bytes/,
    );
  },
);

test.each([
  ['rgb565', 'hardware', 0],
  ['rgb565', 'itu656', 8],
  ['rgb565be', 'embedded', 8],
  ['ycbcr422', 'itu656', 1],
  ['bayer8', 'embedded', 1],
  ['bayer14', 'hardware', 0],
  ['jpeg', 'hardware', 4],
])(
  '%s with %s sync comes back as a PNG with the colours of the bars',
  async (format, sync, tolerance) => {
    const output = scratchFolder()('frame.png');
    const { status } = await runMcu(
      'capture',
      ...BARS,
      '--format',
      format,
      '--sync',
      sync,
      '-o',
      output,
    );
    const { width, height, data, channels } = decode(readFileSync(output));
    expect([status, width, height]).toEqual([0, 64, 16]);
    const yellow = data.subarray(channels * (8 * 64 + 12));
    expect(Math.max(255 - yellow[0], 255 - yellow[1], yellow[2])).toBeLessThanOrEqual(tolerance);
  },
);

test('a captured JPEG is written without its padding, and as .raw with it', async () => {
  const path = scratchFolder();
  for (const name of ['a.jpg', 'a.raw']) {
    await runMcu('capture', RAMP, '--format', 'jpeg', '-o', path(name));
  }
  await runMcu('capture', RAMP, '--format', 'mono', '-o', path('b.jpeg'));
  const file = readFileSync(path('a.jpg'));
  expect(file.subarray(-2).toString('hex')).toBe('ffd9');
  expect(readFileSync(path('a.raw'))).toEqual(
    Buffer.concat([file], 4 * Math.ceil(file.length / 4)),
  );
  expect([jpeg.decode(file).width, jpeg.decode(readFileSync(path('b.jpeg'))).height]).toEqual([
    19, 11,
  ]);
});

test('several images play in turn, each frame gets a file, and the rate is measured', async () => {
  const path = scratchFolder();
  const inputs = [1, 2].map((frame) => path(`in${frame}.png`));
  inputs.forEach((input, frame) =>
    writeFileSync(input, encodePng(testPattern('noise', 40, 20, frame))),
  );
  const report = await captureJson(
    ...inputs,
    '--frames',
    '3',
    '--pixel-clock',
    '9.6MHz',
    '-o',
    path('out%d.raw'),
  );
  expect(report).toMatchObject({
    status: 0,
    captured: 3,
    overruns: 0,
    bytes: 1600,
    diagnostics: [],
  });
  // 40 lines of 240 clocks.
  expect(report.framesPerSecond).toBeCloseTo(1000, 1);
  const [first, second, third] = report.written.map((file) => readFileSync(file));
  expect([first.equals(second), first.equals(third)]).toEqual([false, true]);
  expect(
    (await captureJson(...inputs, '--every', '4', '--pixel-clock', '9.6MHz')).framesPerSecond,
  ).toBeCloseTo(250, 1);
});

test('an odd width loses a column in YCbCr', async () => {
  expect(await captureJson(RAMP, '--format', 'ycbcr422')).toMatchObject({ status: 0, width: 18 });
});

test('overruns are counted and explained, with status 1 and no file', async () => {
  const output = scratchFolder()('frame.png');
  const { status, stdout, stderr } = await runMcu(
    'capture',
    ...BARS,
    '--cpu-clock',
    '8MHz',
    '--frames',
    '2',
    '-o',
    output,
  );
  expect([status, existsSync(output)]).toEqual([1, false]);
  expect(stdout).toMatch('0 of 2 frames at 0 frames/s, 2 overruns');
  expect(stderr).toMatch(/\[dcmi-pixel-clock\][^]*\[dcmi-overrun\].*frame 1, line 1/);
});

test('--keep-failed shows what a wrong polarity leaves in the buffer', async () => {
  const output = scratchFolder()('frame.raw');
  const report = await captureJson(
    ...BARS,
    '--wrong-polarity',
    'hsync',
    '--keep-failed',
    '-o',
    output,
  );
  expect([report.status, report.failures.length, report.diagnostics[0].code]).toEqual([
    1,
    1,
    'dcmi-polarity',
  ]);
  expect(new Set(readFileSync(output))).toEqual(new Set([0x80, 0x10]));
});

test.each([
  ['no such file', ['missing.png']],
  ['neither a PNG nor a JPEG', [fileURLToPath(import.meta.url)]],
  ['no test pattern', ['pattern:cat']],
  ['DCMI', [RAMP, '--device', 'g474']],
  ['rgb565', [RAMP, '--format', 'rgb888']],
  ['X,Y,W,H', [RAMP, '--crop', '1,2,3']],
  ['reaches past', [RAMP, '--crop', '0,0,20,1']],
  ['cannot crop a JPEG', [RAMP, '--format', 'jpeg', '--crop', '0,0,2,2']],
  ['needs hardware sync', [RAMP, '--format', 'bayer10', '--sync', 'itu656']],
  ['pixel clock', [RAMP, '--pixel-clock', '0']],
  ['99999x99999', [RAMP, '--size', '99999x99999']],
  ['end its name in', [RAMP, '-o', 'frame.gif']],
])('bad usage gives one line with "%s", status 2 and no file', async (text, args) => {
  const path = scratchFolder();
  const { status, stdout, stderr } = await runMcu('capture', '-o', path('frame.png'), ...args);
  expect([status, stdout, stderr.trimEnd().split('\n').length, readdirSync(path())]).toEqual([
    2,
    '',
    1,
    [],
  ]);
  expect(stderr).toMatch(text);
});

test('an input is never overwritten', async () => {
  const input = scratchFolder()('in.png');
  writeFileSync(input, readFileSync(RAMP));
  const { status } = await runMcu('capture', input, '-o', input);
  expect([status, readFileSync(input)]).toEqual([2, readFileSync(RAMP)]);
});
