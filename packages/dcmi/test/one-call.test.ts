import { Mcu } from '@mcu/core';
import { stm32g474, stm32h735, stm32l4a6 } from '@mcu/core/devices';
import {
  Camera,
  dcmi,
  DcmiDriver,
  DcmiMode,
  dcmiRegisters,
  DcmiState,
  testPattern,
} from '@mcu/dcmi';
import { describe, expect, test } from 'vitest';
import { board, CHIPS, codesOf, messageOf, noiseCamera, same } from './board';

const fresh = (device = stm32h735) => new DcmiDriver(new Mcu(device, [dcmi]));

function record(driver, camera, count, options) {
  const frames = [];
  driver.captureFrames(camera, count, (frame) => frames.push(frame), options);
  return frames;
}

describe.each(CHIPS.map((device) => [device.name, device]))('on the %s', (_, device) => {
  test('capture works from the reset state, repeatedly and after a reset, and cleans up', () => {
    const driver = fresh(device);
    const { mcu } = driver;
    const camera = noiseCamera();
    expect(same(driver.capture(camera).data, camera.samples(0))).toBe(true);
    expect(same(driver.capture(camera).data, camera.samples(1))).toBe(true);
    mcu.reset();
    const other = noiseCamera(8, 8, { sync: 'embedded' });
    expect(same(driver.capture(other).data, other.samples(0))).toBe(true);
    expect([
      mcu.rcc.isClockEnabled('DCMI'),
      mcu.nvic.isEnabled(driver.irq),
      driver.state,
      codesOf(mcu),
    ]).toEqual([false, false, DcmiState.RESET, []]);
  });

  test("frames of a length that the family's method cannot serve still arrive whole", () => {
    const camera = noiseCamera(523, 251);
    const driver = fresh(device);
    const frames = record(driver, camera, 2);
    expect(
      frames.map(({ data, failure }, frame) => failure ?? same(data, camera.samples(frame))),
    ).toEqual([true, true]);
  });
});

test.each(['hardware', 'embedded', 'itu656'])(
  "frames come in order and at the camera's rate with %s sync",
  (sync) => {
    const camera = noiseCamera(16, 8, { sync });
    const frames = record(fresh(), camera, 4, { every: 2 });
    expect(frames.map(({ data }, index) => same(data, camera.samples(2 * index)))).toEqual([
      true,
      true,
      true,
      true,
    ]);
    expect((frames[3].time - frames[0].time) * camera.framesPerSecond).toBeCloseTo(6, 3);
  },
);

test('JPEGs of different lengths come in order, each padded to a word', () => {
  const files = [5, 1500, 512].map((length) => new Uint8Array(length).fill(length));
  const frames = record(fresh(), new Camera(files), 3);
  expect(frames.map(({ data }) => data.length)).toEqual([8, 1500, 512]);
  expect([...frames[0].data]).toEqual([5, 5, 5, 5, 5, 0, 0, 0]);
  expect(record(fresh(), new Camera(files), 2, { every: 2 })[1].data).toHaveLength(512);
});

test('the crop is in pixels', () => {
  const camera = noiseCamera(16, 8);
  const frame = fresh().capture(camera, { crop: { x: 3, y: 2, width: 4, height: 1 } });
  expect([...frame.data]).toEqual([...camera.samples(0).subarray(70, 78)]);
  expect(frame).toMatchObject({ x: 3, y: 2, width: 4, height: 1, format: 'rgb565' });
});

test('a crop past the picture is cut to the picture, and fails', () => {
  const camera = noiseCamera(16, 8);
  const { data, failure } = fresh().tryCapture(camera, {
    crop: { x: 14, y: 7, width: 4, height: 2 },
  });
  expect([failure, [...data]]).toEqual([
    'length',
    [...camera.samples(0).subarray(252), ...Array(12).fill(0)],
  ]);
});

describe('a wrong polarity', () => {
  const attempt = (options, camera = noiseCamera()) => {
    const driver = fresh();
    const frame = driver.tryCapture(camera, options);
    return { ...frame, camera, message: messageOf(driver.mcu, 'dcmi-polarity') };
  };

  test('of the pixel clock mixes each sample with the one before', () => {
    const { data, camera, message } = attempt({ sampleEdge: 'falling' });
    const sent = camera.samples(0);
    expect(data[5]).toBe((sent[5] & 0x55) | (sent[4] & 0xaa));
    expect([same(data, sent), message]).toEqual([
      false,
      expect.stringContaining('PCKPOL must be 1'),
    ]);
  });

  test('of the pixel clock hides embedded codes', () => {
    expect(attempt({ sampleEdge: 'falling' }, noiseCamera(16, 8, { sync: 'itu656' })).failure).toBe(
      'timeout',
    );
  });

  test('of HSYNC captures the blanking', () => {
    const { data, failure, message } = attempt({ hsyncBlanking: 'high' });
    expect([new Set(data), failure]).toEqual([new Set([0x80, 0x10]), 'length']);
    expect(message).toMatch('HSYNC is low during blanking, so HSPOL must be 0');
  });

  test('of VSYNC captures nothing', () => {
    const { data, failure, message } = attempt({ vsyncBlanking: 'low' });
    expect([new Set(data), failure]).toEqual([new Set([0]), 'length']);
    expect(message).toMatch('VSPOL must be 1');
  });
});

test('a failed capture throws and cleans up, and one of a series does not end it', () => {
  const driver = fresh();
  const camera = noiseCamera();
  const stall = () => driver.mcu.inject({ kind: 'dma-stall', nth: 70, for: { us: 50 } });
  driver.mcu.inject({ kind: 'dma-bus-error' });
  expect(() => driver.capture(camera)).toThrow(/capture failed: .*dma-bus-error/);
  stall();
  const frames = record(driver, camera, 3);
  expect(frames.map(({ failure }) => failure)).toEqual([undefined, 'overrun', undefined]);
  expect(same(frames[2].data, camera.samples(3))).toBe(true);
  expect(() => driver.captureFrames(camera, 2, () => JSON.parse(''))).toThrow(SyntaxError);
  expect(driver.capture(camera).data).toHaveLength(256);
});

test('a clock tree that the user has chosen is kept, even if it is too slow', () => {
  const driver = fresh(stm32l4a6);
  driver.mcu.rcc.configure({ cpuHz: 8e6 });
  expect(driver.tryCapture(noiseCamera(64, 4)).failure).toBe('overrun');
  expect(codesOf(driver.mcu)).toEqual(['dcmi-pixel-clock', 'dcmi-overrun']);
});

test('an initialised handle works on afterwards, but a running capture is not disturbed', () => {
  const camera = noiseCamera();
  const { driver, registers, start, next } = board();
  const before = registers.read(dcmiRegisters.CR);
  driver.capture(camera, { crop: { x: 0, y: 0, width: 16, height: 8 } });
  expect(registers.read(dcmiRegisters.CR)).toBe(before);
  const buffer = start(camera, DcmiMode.SNAPSHOT);
  expect(() => driver.capture(camera)).toThrow('capturing already');
  next('frameEvent');
  expect(same(buffer, camera.samples(1))).toBe(true);
});

test('bad arguments get clear errors', () => {
  const crop = { x: 0, y: 0, width: 0, height: 1 };
  expect(() => fresh(stm32g474)).toThrow('DCMI');
  expect(() => fresh().capture(testPattern('bars', 8, 8))).toThrow('takes a Camera');
  expect(() => fresh().capture(noiseCamera(), { crop })).toThrow("crop's width");
  expect(() => fresh().capture(new Camera(Uint8Array.of(1)), { crop })).toThrow(
    'cannot crop a JPEG',
  );
  expect(() => fresh().capture(noiseCamera(), { every: 3 })).toThrow('every is 1 or 2 or 4');
  expect(() => record(fresh(), noiseCamera(), 0)).toThrow('1 or more');
});
