import { CheckError, HalStatus } from '@mcu/core';
import { stm32f439, stm32h735, stm32l4a6 } from '@mcu/core/devices';
import { Camera, DcmiError, DcmiMode, DcmiState, testPattern } from '@mcu/dcmi';
import * as st from '@mcu/dcmi/st';
import { describe, expect, test } from 'vitest';
import { board, codesOf, FAMILIES, noiseCamera, periodOf, same } from './board';

const { SNAPSHOT, CONTINUOUS } = DcmiMode;
const families = FAMILIES.map((device) => [device.name, device]);

describe.each([
  ['QVGA', 320, 240],
  ['VGA', 640, 480],
  ['1280x720', 1280, 720],
])('%s in RGB565', (_, width, height) => {
  const camera = new Camera(
    [0, 1, 2, 3].map((frame) => testPattern('noise', width, height, frame)),
  );

  test.each(families)(
    'is exact on the %s, as a snapshot and for three different frames in a row',
    (_, device) => {
      const { mcu, driver, start, next } = board(device);
      const snapshot = start(camera, SNAPSHOT);
      next('frameEvent');
      expect([same(snapshot, camera.samples(0)), driver.state]).toEqual([true, DcmiState.READY]);
      const buffer = start(camera, CONTINUOUS);
      for (const frame of [1, 2, 3]) {
        next('frameEvent');
        expect(same(buffer, camera.samples(frame))).toBe(true);
      }
      expect([driver.stop(), driver.errorCode, codesOf(mcu)]).toEqual([
        HalStatus.OK,
        DcmiError.NONE,
        [],
      ]);
    },
  );
});

describe.each([
  [65536, 32768, 2, 131072, 32768, 512],
  [65538, 198, 660, 261360, 32769, 331],
  [76800, 38400, 2, 153600, 38400, 240],
  [153600, 38400, 6, 460800, 38400, 480],
  [230400, 57600, 6, 691200, 57600, 360],
])('a frame of %i words', (words, workWords, copies, workOffset, chunkWords, height) => {
  const camera = new Camera(testPattern('noise', (2 * words) / height, height));

  /** The transfers that the driver starts, with their destinations as offsets into the frame. */
  function transfers(device) {
    const { driver, start, next } = board(device);
    const calls = { camera: [], copies: [] };
    const spy = (dma, method, list) => {
      const original = dma[method].bind(dma);
      dma[method] = (...args) => (list.push(args), original(...args));
    };
    spy(driver.DMA_Handle, device === stm32l4a6 ? 'startIT' : 'multiBufferStartIT', calls.camera);
    spy(driver.DMAM2M_Handle, 'startIT', calls.copies);
    const buffer = start(camera, SNAPSHOT);
    next('frameEvent');
    expect(same(buffer, camera.samples())).toBe(true);
    return calls;
  }

  test(`has a work buffer of ${workWords} words at byte ${workOffset}, and ${copies} copies, on the L4`, () => {
    const calls = transfers(stm32l4a6);
    const [[, work, count]] = calls.camera;
    const [[source, frame, half]] = calls.copies;
    expect([count, work - frame, calls.copies.length]).toEqual([workWords, workOffset, copies]);
    expect([source, half]).toEqual([work, workWords / 2]);
  });

  test(`goes in chunks of ${chunkWords} words on the F4`, () => {
    const [[, first, second, count]] = transfers(stm32f439).camera;
    expect([count, second - first]).toEqual([chunkWords, 4 * chunkWords]);
  });
});

test.each([
  ['odd', stm32l4a6, 65537],
  ['twice a large prime', stm32l4a6, 2 * 65537],
  ['odd', stm32f439, 65537],
  ['not a multiple of its four chunks', stm32h735, 153602],
])('a length that is %s is refused (%#)', (_, device, words) => {
  const { mcu, driver } = board(device);
  const start = () => driver.startDMA(SNAPSHOT, new Uint32Array(words), words);
  expect(start).toThrow(CheckError);
  expect(start).toThrow(/Length over 65535 divides into .*, as \d+ does/);
  mcu.checks.parameters = false;
  expect([start(), driver.errorCode, driver.state]).toEqual([
    HalStatus.ERROR,
    DcmiError.DMA,
    DcmiState.READY,
  ]);
});

test('the L4 makes its channel circular for a large frame, and needs the second channel', () => {
  const camera = noiseCamera(512, 256);
  const { driver, start, next } = board(stm32l4a6, { dma: { Mode: 'normal' } });
  const buffer = start(camera, SNAPSHOT);
  next('frameEvent');
  expect(same(buffer, camera.samples(0))).toBe(true);
  driver.DMAM2M_Handle = undefined;
  expect(() => start(camera, SNAPSHOT)).toThrow('needs DMAM2M_Handle');
});

describe.each(families)('a JPEG of unknown size on the %s', (_, device) => {
  // The last two reach past the L4's first half lap, and into the lap that needs no copy.
  test.each([
    [1001, 4096],
    [1001, 76800],
    [100_002, 76800],
    [200_003, 76800],
  ])('of %i bytes fills the start of %i words, and its length can be read', (length, words) => {
    const jpeg = new Uint8Array(testPattern('noise', 512, 128).data.subarray(0, length));
    const { mcu, driver, start, next } = board(device, {
      init: { JPEGMode: st.DCMI_JPEG_ENABLE },
      dma: { FIFOMode: true, FIFOThreshold: 16 },
    });
    const buffer = start(new Camera(jpeg), SNAPSHOT, 4 * words);
    next('frameEvent');
    const padded = 4 * Math.ceil(length / 4);
    expect([driver.receivedBytes(), driver.stop(), driver.receivedBytes()]).toEqual([
      padded,
      HalStatus.OK,
      padded,
    ]);
    expect(same(buffer.subarray(0, padded), Buffer.concat([jpeg], padded))).toBe(true);
    expect(codesOf(mcu)).toEqual([]);
  });
});

describe("the L4's small snapshot with the FRAME interrupt off", () => {
  function snapshot(crop) {
    const rig = board(stm32l4a6);
    const camera = noiseCamera();
    st.__HAL_DCMI_DISABLE_IT(rig.driver, st.DCMI_IT_FRAME);
    if (crop) {
      rig.driver.configCrop(0, 0, 3, 7);
      rig.driver.enableCrop();
    }
    rig.start(camera, SNAPSHOT, crop ? 32 : 256);
    rig.mcu.advance(periodOf(camera, 2));
    return [
      rig.count('frameEvent'),
      rig.driver.state,
      st.__HAL_DCMI_GET_FLAG(rig.driver, st.DCMI_FLAG_FRAMERI),
    ];
  }

  test('ends from the DMA interrupt, which finds the flag set and clears it', () => {
    expect(snapshot(false)).toEqual([1, DcmiState.READY, 0]);
  });

  test('gives no callback if the DMA ends before the frame does', () => {
    expect(snapshot(true)).toEqual([0, DcmiState.BUSY, st.DCMI_FLAG_FRAMERI]);
  });
});
