import { leaseDma, McuError, Mcu } from '@mcu/core';
import { stm32h735, stm32l4a6 } from '@mcu/core/devices';
import { dcmi, DcmiDriver, DcmiMode, dcmiRegisters, PIXEL_FORMATS } from '@mcu/dcmi';
import * as st from '@mcu/dcmi/st';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  bareChip,
  board,
  bytesIn,
  CHIPS,
  codesOf,
  EXACT,
  noiseCamera,
  periodOf,
  same,
} from './board';

const { CR, SR, DR } = dcmiRegisters;
const pick = fc.constantFrom;
const upTo = (min, max) => fc.integer({ min, max });

const scenes = fc
  .record({
    device: pick(...CHIPS),
    format: pick(...PIXEL_FORMATS.filter((format) => format !== 'jpeg')),
    width: upTo(1, 24).map((pairs) => 2 * pairs),
    height: upTo(1, 12),
    sync: pick('hardware', 'embedded', 'itu656'),
    sampleEdge: pick('rising', 'falling'),
    hsyncBlanking: pick('low', 'high'),
    vsyncBlanking: pick('low', 'high'),
    pixelClockHz: upTo(1e6, 30e6),
    horizontalBlankingClocks: upTo(8, 40),
    crop: fc.option(fc.tuple(upTo(0, 20), upTo(0, 5), upTo(1, 60), upTo(1, 12))),
    selects: fc.tuple(upTo(0, 3), upTo(0, 1), upTo(0, 1), upTo(0, 1)),
    dma: fc.record({ FIFOMode: fc.boolean(), FIFOThreshold: pick(4, 8, 12, 16) }),
  })
  .map((scene) => {
    const bits = Number(/^bayer(\d+)/.exec(scene.format)?.[1] ?? 8);
    return {
      ...scene,
      bits,
      sync: bits > 8 ? 'hardware' : scene.sync,
      selects: scene.device.peripherals.DCMI.features.byteAndLineSelect
        ? scene.selects
        : [0, 0, 0, 0],
    };
  });

const cameraOf = (scene) =>
  noiseCamera(scene.width, scene.height, { ...scene, verticalBlankingLines: 12 });

/** What a frame must leave in memory, by plain slicing. */
function sliced({ height, crop, selects, bits }, samples) {
  const [byteMode, byteStart, lineMode, lineStart] = selects;
  const length = samples.length / height;
  let rows = Array.from({ length: height }, (_, y) => [
    ...samples.slice(y * length, (y + 1) * length),
  ]);
  if (crop) {
    const [x, y, width, lines] = crop;
    rows = rows.slice(y, y + lines).map((row) => row.slice(x, x + width));
  }
  if (lineMode) rows = rows.filter((_, y) => y % 2 === lineStart);
  const keeps = [
    () => true,
    (x) => x % 2 === byteStart,
    (x) => x % 4 === byteStart,
    (x) => Math.floor(x / 2) % 2 === byteStart,
  ][bits > 8 ? 0 : byteMode];
  const kept = rows.flatMap((row) => row.filter((_, x) => keeps(x)));
  const bytes = bytesIn((bits > 8 ? Uint16Array : Uint8Array).from(kept));
  return Buffer.concat([bytes], 4 * Math.ceil(bytes.length / 4));
}

function started(scene, mode, options = {}) {
  const camera = cameraOf(scene);
  const [byteMode, byteStart, lineMode, lineStart] = scene.selects;
  const itu = { FrameStartCode: 0xff, LineStartCode: 0x80, LineEndCode: 0x9d, FrameEndCode: 0xff };
  const init = {
    SynchroMode: CR.ESS.of(scene.sync !== 'hardware'),
    PCKPolarity: CR.PCKPOL.of(scene.sampleEdge === 'rising'),
    HSPolarity: CR.HSPOL.of(scene.hsyncBlanking === 'high'),
    VSPolarity: CR.VSPOL.of(scene.vsyncBlanking === 'high'),
    ExtendedDataMode: CR.EDM.of((scene.bits - 8) / 2),
    ByteSelectMode: CR.BSM.of(byteMode),
    ByteSelectStart: CR.OEBS.of(byteStart),
    LineSelectMode: CR.LSM.of(lineMode),
    LineSelectStart: CR.OELS.of(lineStart),
    ...(scene.sync === 'itu656' && { SynchroCode: itu }),
  };
  const rig = board(scene.device, { init, dma: scene.dma, ...options });
  if (scene.crop) {
    const [x, y, width, lines] = scene.crop;
    rig.driver.configCrop(x, y, width - 1, lines - 1);
    rig.driver.enableCrop();
  }
  const expected = sliced(scene, camera.samples(0));
  return {
    ...rig,
    camera,
    expected,
    buffer: rig.start(camera, mode, Math.max(expected.length, 4)),
  };
}

test('over chip, size, format, sync, crop and selects, the buffer is what array slicing gives', () => {
  fc.assert(
    fc.property(scenes, (scene) => {
      const { mcu, driver, camera, expected, buffer } = started(scene, DcmiMode.SNAPSHOT);
      mcu.advance(periodOf(camera, 2.5));
      expect(driver.receivedBytes()).toBe(expected.length);
      expect([...buffer.subarray(0, expected.length)]).toEqual([...expected]);
      expect(driver.errorCode).toBe(0);
    }),
    { numRuns: 300 },
  );
});

test('bursts change no data, flag, time or snapshot, even at pixel clocks that overrun', () => {
  const stops = fc.array(upTo(1, 90), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(scenes, stops, pick(1, 1, 4), fc.boolean(), (base, percents, speed, lines) => {
      const [fast, slow] = [true, false].map((bursts) => {
        const scene = { ...base, pixelClockHz: speed * base.pixelClockHz };
        const seen = [];
        const note = ({ mcu }) => seen.push(mcu.cycles);
        const callbacks = { frameEvent: note, lineEvent: note, error: note };
        const { mcu, driver, camera, buffer } = started(scene, DcmiMode.CONTINUOUS, {
          bursts,
          callbacks,
        });
        if (!lines) st.__HAL_DCMI_DISABLE_IT(driver, st.DCMI_IT_LINE);
        for (const percent of percents) mcu.advance(periodOf(camera, 0.3 + percent / 100));
        return { seen, buffer, snapshot: mcu.snapshot() };
      });
      expect([fast.seen, fast.buffer]).toEqual([slow.seen, slow.buffer]);
      expect(same(fast.snapshot, slow.snapshot)).toBe(true);
    }),
    { numRuns: 50 },
  );
});

test.each([stm32l4a6, stm32h735])(
  'bursts change nothing in a frame past the DMA limit (%#)',
  (device) => {
    const camera = noiseCamera(512, 260, { pixelClockHz: 21.6e6 });
    const [fast, slow] = [true, false].map((bursts) => {
      const { mcu, start } = board(device, { bursts });
      start(camera, DcmiMode.CONTINUOUS);
      return [0.33, 0.25, 0.75].map(
        (frames) => (mcu.advance(periodOf(camera, frames)), mcu.snapshot()),
      );
    });
    expect(fast.map((snapshot, index) => same(snapshot, slow[index]))).toEqual([true, true, true]);
  },
);

test("bursts change nothing while the L4's copies run, on the camera's controller or the other", () => {
  const stops = fc.array(upTo(10, 45), { minLength: 3, maxLength: 3 });
  fc.assert(
    fc.property(
      upTo(8000, 40_000),
      upTo(1, 200),
      stops,
      pick('DMA1', 'DMA2'),
      (kHz, blanking, percents, copier) => {
        const timing = { pixelClockHz: 1000 * kHz, horizontalBlankingClocks: blanking };
        // Its work buffer is 198 words, so a copy starts every 99.
        const camera = noiseCamera(396, 331, timing);
        const [fast, slow] = [true, false].map((bursts) => {
          const { mcu, driver, start } = board(stm32l4a6, { bursts });
          while (!driver.DMAM2M_Handle.instance.startsWith(copier)) {
            driver.DMAM2M_Handle = leaseDma(mcu, driver.DMAM2M_Handle.Init).driver;
          }
          start(camera, DcmiMode.CONTINUOUS);
          return percents.map(
            (percent) => (mcu.advance(periodOf(camera, percent / 500)), mcu.snapshot()),
          );
        });
        expect(fast.map((snapshot, index) => same(snapshot, slow[index]))).toEqual([
          true,
          true,
          true,
        ]);
      },
    ),
    { numRuns: 24 },
  );
});

test('a snapshot in mid-frame runs on identically, whether the camera is connected before or after the restore', () => {
  fc.assert(
    fc.property(scenes, upTo(40, 199), fc.boolean(), (scene, percent, connectFirst) => {
      const { mcu, driver, camera } = started(scene, DcmiMode.CONTINUOUS);
      // Handlers are JavaScript, which a snapshot does not hold.
      for (const irq of [driver.irq, driver.DMA_Handle.instance]) mcu.nvic.disable(irq);
      mcu.advance(periodOf(camera, percent / 100));
      const other = new Mcu(scene.device, [dcmi]);
      if (connectFirst) other.model(dcmi).connect(cameraOf(scene));
      other.restore(mcu.snapshot());
      if (!connectFirst) other.model(dcmi).connect(cameraOf(scene));
      for (const chip of [mcu, other]) chip.advance(periodOf(camera, 0.6));
      expect(same(other.snapshot(), mcu.snapshot())).toBe(true);
    }),
    { numRuns: 25 },
  );
});

test('a restored chip whose camera is not connected again says so', () => {
  const { mcu, start } = board();
  start(noiseCamera(), DcmiMode.CONTINUOUS);
  const other = new Mcu(stm32h735, [dcmi]);
  other.restore(mcu.snapshot());
  other.advance({ ms: 5 });
  expect(codesOf(other)).toEqual(['dcmi-no-sensor']);
});

function tolerating(action) {
  try {
    action();
  } catch (error) {
    if (!(error instanceof McuError)) throw error;
  }
}

function expectRecovery(mcu) {
  mcu.reset();
  const camera = noiseCamera();
  expect(same(new DcmiDriver(mcu).capture(camera).data, camera.samples(0))).toBe(true);
}

test('random register writes never crash or hang it, and a reset brings it back', () => {
  const values = fc.oneof(
    upTo(0, 2 ** 32 - 1),
    upTo(0, 0xfff).map((bits) => bits | 0x4001),
    upTo(0, 40),
  );
  const steps = fc.array(
    fc.tuple(pick(CR, CR, ...Object.values(dcmiRegisters)), values, upTo(0, 200)),
    { minLength: 10, maxLength: 30 },
  );
  fc.assert(
    fc.property(scenes, steps, (scene, writes) => {
      const { mcu, registers, connector } = bareChip(scene.device);
      connector.connect(cameraOf(scene));
      for (const [register, value, us] of writes) {
        registers.write(register, value);
        mcu.advance({ us });
        if (registers.isSet(SR.FNE)) registers.read(DR);
      }
      expectRecovery(mcu);
    }),
    { numRuns: 60 },
  );
});

test('random driver calls never crash or hang it, and a reset brings it back', () => {
  const calls = [
    ...[
      'init',
      'deInit',
      'stop',
      'suspend',
      'resume',
      'enableCrop',
      'disableCrop',
      'irqHandler',
      'receivedBytes',
    ].map(
      (method) =>
        ({ driver }) =>
          driver[method](),
    ),
    ({ driver }, n) => driver.startDMA(n & 2, new Uint32Array(300), n),
    ({ driver }, n) => driver.startDMA(n & 2, new Uint32Array(76800), 76800),
    ({ driver }, n) => driver.startDMA(n & 2, 0x10000000 * (n % 16), 8),
    ({ driver }, n) => driver.configCrop(n % 9, n % 5, n, n - 5),
    ({ driver }, n) => driver.configSyncUnmask({ ...EXACT, LineEndUnmask: n }),
    ({ driver, camera }) => driver.tryCapture(camera),
    ({ driver }) => driver.DMA_Handle.abortIT(),
    ({ mcu }, n) => mcu.rcc[n % 3 ? 'enableClock' : 'disableClock']('DCMI'),
    ({ connector, camera }, n) => (n % 3 ? connector.connect(camera) : connector.disconnect()),
  ];
  fc.assert(
    fc.property(
      scenes,
      fc.array(fc.tuple(pick(...calls), upTo(0, 400)), { minLength: 5, maxLength: 20 }),
      (scene, steps) => {
        const rig = started(scene, DcmiMode.CONTINUOUS);
        for (const [call, n] of steps) {
          tolerating(() => call(rig, n));
          tolerating(() => rig.mcu.advance({ us: n }));
        }
        expectRecovery(rig.mcu);
      },
    ),
    { numRuns: 60 },
  );
});
