import { HalStatus } from '@mcu/core';
import { stm32f439, stm32f756, stm32h735, stm32l4a6 } from '@mcu/core/devices';
import { DcmiError, DcmiMode, DcmiState } from '@mcu/dcmi';
import * as st from '@mcu/dcmi/st';
import { describe, expect, test } from 'vitest';
import { board, codesOf, messageOf, noiseCamera, periodOf, same } from './board';

const { SNAPSHOT, CONTINUOUS } = DcmiMode;

/** Takes a snapshot, and expects one of the camera's frames, whole, with no new error. */
function expectGoodSnapshot({ start, next, count, driver }, camera) {
  const buffer = start(camera, SNAPSHOT);
  const errors = count('error');
  next('frameEvent');
  const frames = Array.from({ length: 8 }, (_, frame) => camera.samples(frame));
  expect([frames.some((frame) => same(buffer, frame)), count('error'), driver.state]).toEqual([
    true,
    errors,
    DcmiState.READY,
  ]);
}

describe.each([
  ['stm32f439', stm32f439, 0x01, 0x02],
  ['stm32f756', stm32f756, 0x41, 0x42],
  ['stm32l4a6', stm32l4a6, 0x41, 0x42],
  ['stm32h735', stm32h735, 0x41, 0x42],
])('on the %s', (_, device, overrunCode, syncCode) => {
  test.each([SNAPSHOT, CONTINUOUS])(
    "an overrun reaches ErrorCallback with ST's code, and the next capture works (mode %i)",
    (mode) => {
      const camera = noiseCamera();
      const seen = [];
      const rig = board(device, {
        callbacks: { error: (driver) => seen.push([driver.errorCode, driver.state]) },
      });
      rig.mcu.inject({ kind: 'dma-stall', nth: 20, for: { us: 40 } });
      rig.start(camera, mode);
      rig.next('error');
      expect(seen).toEqual([[overrunCode, DcmiState.READY]]);
      expect(messageOf(rig.mcu, 'dcmi-overrun')).toMatch(
        /frame 1, line [34].* did not empty its FIFO/,
      );
      expectGoodSnapshot(rig, camera);
      expect(rig.driver.errorCode).toBe(overrunCode);
    },
  );

  test("a sync error reaches ErrorCallback with ST's code, and the next capture works", () => {
    const camera = noiseCamera(16, 8, { sync: 'embedded' });
    const rig = board(device, { init: { SynchroMode: st.DCMI_SYNCHRO_EMBEDDED } });
    const codes = { ...camera.codes, lineEnd: 0x9c };
    rig.start(noiseCamera(16, 8, { sync: 'embedded', codes }), SNAPSHOT);
    rig.next('error');
    expect([rig.driver.errorCode, rig.driver.state, codesOf(rig.mcu)]).toEqual([
      syncCode,
      DcmiState.READY,
      ['dcmi-sync-error'],
    ]);
    expectGoodSnapshot(rig, camera);
  });

  test('an overrun after the DMA has ended is reported once, and the capture can restart from the callback', () => {
    const camera = noiseCamera();
    let buffer;
    const rig = board(device, {
      dma: { Mode: 'normal' },
      callbacks: { error: () => (buffer = rig.start(camera, SNAPSHOT)) },
    });
    rig.start(camera, CONTINUOUS);
    rig.mcu.advance(periodOf(camera, 5));
    expect([rig.count('error'), rig.driver.errorCode, same(buffer, camera.samples(2))]).toEqual([
      1,
      overrunCode,
      true,
    ]);
  });

  test('a DMA bus error gives the DMA bit, and the next capture works', () => {
    const camera = noiseCamera();
    const rig = board(device);
    rig.mcu.inject({ kind: 'dma-bus-error', nth: 5 });
    rig.start(camera, SNAPSHOT);
    rig.next('error');
    expect([rig.driver.errorCode, rig.driver.state]).toEqual([DcmiError.DMA, DcmiState.READY]);
    expectGoodSnapshot(rig, camera);
  });

  test.each(['stop', 'suspend'])(
    '%s times out after a second if the sensor dies in mid-frame',
    (method) => {
      const camera = noiseCamera();
      const rig = board(device);
      rig.start(camera, CONTINUOUS);
      rig.next('lineEvent');
      rig.connector.disconnect();
      const start = rig.mcu.time;
      expect([rig.driver[method](), rig.driver.errorCode, rig.driver.state]).toEqual([
        HalStatus.TIMEOUT,
        DcmiError.TIMEOUT,
        DcmiState.READY,
      ]);
      expect(rig.mcu.time - start).toBeCloseTo(1, 2);
      expectGoodSnapshot(rig, camera);
    },
  );

  test('a DMA interrupt that comes too late for a large frame is an error, not a wrong picture', () => {
    const camera = noiseCamera(512, 256);
    const rig = board(device);
    const target = rig.driver.DMA_Handle.instance;
    rig.mcu.inject({ kind: 'late-interrupt', target, for: periodOf(camera, 0.62) });
    rig.start(camera, CONTINUOUS);
    rig.next('error');
    // With the DMA aborted in mid-line, an overrun follows.
    expect(rig.driver.errorCode & ~DcmiError.OVR).toBe(DcmiError.DMA);
    rig.driver.stop();
    expectGoodSnapshot(rig, camera);
  });
});

test.each(['dma-stall', 'dma-bus-error'])(
  "a %s in the L4's copy gives the DMA bit, and the next capture works",
  (kind) => {
    const camera = noiseCamera(512, 256);
    const rig = board(stm32l4a6);
    const fault = rig.mcu.inject({ kind, target: rig.driver.DMAM2M_Handle.instance });
    rig.start(camera, SNAPSHOT);
    rig.next('error');
    expect([rig.driver.errorCode, rig.driver.state]).toEqual([DcmiError.DMA, DcmiState.READY]);
    fault.clear();
    rig.driver.stop();
    expectGoodSnapshot(rig, camera);
  },
);

test('Start_DMA and DeInit fail while a dead sensor holds the last frame open', () => {
  const { driver, connector, start, next } = board(stm32l4a6);
  start(noiseCamera(), CONTINUOUS);
  next('lineEvent');
  connector.disconnect();
  driver.suspend();
  expect([driver.startDMA(SNAPSHOT, new Uint32Array(4), 4), driver.deInit()]).toEqual([
    HalStatus.TIMEOUT,
    HalStatus.ERROR,
  ]);
  expect(driver.deInit()).toBe(HalStatus.OK);
});

test('slow memory overruns the FIFO', () => {
  const ram = [{ name: 'SDRAM', base: 0xc0000000, size: 0x1000, dmaWaitCycles: 200 }];
  const { driver, connector, next } = board(stm32h735, { ram });
  connector.connect(noiseCamera(64, 4));
  driver.startDMA(SNAPSHOT, 0xc0000000, 128);
  next('error');
  expect(driver.errorCode).toBe(0x41);
});

test('a clock that stops in mid-frame loses that frame', () => {
  const camera = noiseCamera();
  const rig = board();
  rig.start(camera, SNAPSHOT);
  rig.next('lineEvent');
  rig.mcu.inject({ kind: 'stopped-clock', target: 'DCMI', for: { us: 30 } });
  rig.next('error');
  expect(messageOf(rig.mcu, 'dcmi-overrun')).toMatch('its clock was stopped');
  expectGoodSnapshot(rig, camera);
});

describe.each(['hardware', 'embedded'])('with %s sync', (sync) => {
  test.each([
    ['dropped-line', 64, 96, 7],
    ['short-line', 64, 68, 8],
  ])(
    'a %s takes its samples out of the frame, and the next capture works',
    (kind, from, to, lines) => {
      const camera = noiseCamera(16, 8, { sync });
      const rig = board(stm32h735, {
        init: { SynchroMode: sync === 'embedded' ? st.DCMI_SYNCHRO_EMBEDDED : 0 },
      });
      rig.mcu.inject({ kind, nth: 3 });
      const buffer = rig.start(camera, SNAPSHOT);
      rig.next('vsyncEvent');
      expect([rig.driver.state, rig.count('lineEvent'), codesOf(rig.mcu)]).toEqual([
        DcmiState.BUSY,
        lines,
        ['dcmi-dma-length'],
      ]);
      rig.driver.stop();
      const sent = camera.samples(0);
      expect(
        same(buffer, Buffer.concat([sent.subarray(0, from), sent.subarray(to)], sent.length)),
      ).toBe(true);
      expectGoodSnapshot(rig, camera);
    },
  );
});
