import { createHash } from 'node:crypto';
import { bootFirmware, Camera, createMcu, dcmi, resumeFirmware } from '@mcu/hal';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { programImage } from '../peripherals/images';
import { engines } from '../src/run';

const sample = (arbitrary) => fc.sample(arbitrary, 1)[0];
const exactly = (length) => ({ minLength: length, maxLength: length });

const message = sample(fc.uint8Array(exactly(1501)));
const taps = sample(fc.int16Array({ min: -4000, max: 4000, ...exactly(24) }));
const samples = sample(fc.int16Array(exactly(200)));
/** RGB565 pixels, and a picture that has exactly their colours. */
const pixels = sample(fc.uint16Array(exactly(32 * 24)));
const picture = {
  width: 32,
  height: 24,
  data: Uint8Array.from(
    [...pixels].flatMap((pixel) => [
      Math.round(((pixel >> 11) * 255) / 31),
      Math.round((((pixel >> 5) & 63) * 255) / 63),
      Math.round(((pixel & 31) * 255) / 31),
      255,
    ]),
  ),
};

/** Each program's chips, what it is given once it reaches main, and what it must leave. */
const programs = {
  hash: {
    chips: ['stm32f439', 'stm32l4a6', 'stm32h735'],
    inputs: { message, message_bytes: message.length },
    check(firmware, status) {
      const digest = new Uint8Array(createHash('sha256').update(message).digest());
      expect(firmware.read('by_interrupt', Uint8Array)).toEqual(digest);
      expect(firmware.read('by_dma', Uint8Array)).toEqual(digest);
      expect([status, firmware.read('feeds')]).toEqual([0, Math.ceil((message.length - 4) / 64)]);
    },
  },
  fmac: {
    chips: ['stm32g474', 'stm32h735'],
    inputs: { taps, samples },
    check(firmware, status) {
      const expected = Int16Array.from(samples.subarray(taps.length - 1), (_, first) => {
        const newest = first + taps.length - 1;
        const sum = taps.reduce((sum, tap, k) => sum + ((tap * samples[newest - k]) >> 8), 0);
        return Math.max(-32768, Math.min(32767, sum >> 7));
      });
      expect(firmware.read('by_interrupt', Int16Array)).toEqual(expected);
      expect(firmware.read('by_dma', Int16Array)).toEqual(expected);
      expect(status).toBe(0);
    },
  },
  dcmi: {
    chips: ['stm32f417', 'stm32f756', 'stm32l4a6', 'stm32h735'],
    wire: (mcu) => mcu.model(dcmi).connect(new Camera(picture, { pixelClockHz: 7e5 })),
    check(firmware, status) {
      const strip = pixels.filter((_, index) => index % 32 >= 10 && index % 32 < 16);
      expect(firmware.read('by_interrupt', Uint16Array)).toEqual(strip);
      expect(firmware.read('by_dma', Uint16Array)).toEqual(pixels);
      expect(status).toBe(0);
    },
  },
  wwdg: {
    chips: ['stm32f439', 'stm32l4a6', 'stm32g474', 'stm32h735'],
    diagnostics: ['wwdg-timeout'],
    check({ mcu }, status) {
      expect([status, mcu.resets.map(({ cause }) => cause)]).toEqual([6, ['wwdg']]);
      // Six times four steps down to the warning, and one more; the first step may be short.
      const steps = (mcu.resets[0].time * mcu.rcc.frequencies.pclk1Hz) / 4096;
      expect(steps).toBeCloseTo(25, 0);
    },
  },
};

const cases = Object.entries(programs).flatMap(([name, { chips }]) =>
  chips.map((chip) => [name, chip]),
);

function start(name, chip, options, mcuOptions) {
  const { wire, inputs = {} } = programs[name];
  const mcu = createMcu(chip, mcuOptions);
  wire?.(mcu);
  const firmware = bootFirmware(mcu, programImage(name, chip), options);
  firmware.untilSymbol('main');
  for (const [variable, value] of Object.entries(inputs)) firmware.write(variable, value);
  return firmware;
}

const fingerprint = ({ mcu }) => createHash('sha256').update(mcu.snapshot()).digest('hex');

describe.each(cases)('%s.c on the %s', (name, chip) => {
  const { check, wire, diagnostics = [] } = programs[name];

  test('gets the right result, and the same state with each engine and without short cuts', () => {
    const runs = [
      start(name, chip, { engine: 'interpreter', skipIdle: false }, { bursts: false }),
      ...Object.values(engines).map((options) => start(name, chip, options)),
    ];
    for (const firmware of runs) {
      check(firmware, firmware.untilExit());
      expect(firmware.mcu.diagnostics.map(({ code }) => code)).toEqual(diagnostics);
    }
    expect(new Set(runs.map(fingerprint)).size).toBe(1);
    expect(runs.some(({ cpu }) => cpu.statistics.translatedInstructions > 0)).toBe(true);
  });

  test('restored from a snapshot of any moment, runs on as if unbroken', () => {
    const unbroken = start(name, chip, engines.interpreter);
    const first = unbroken.mcu.cycles;
    unbroken.untilExit();
    const moment = fc.noBias(fc.nat(unbroken.mcu.cycles - first - 1));
    const engine = fc.constantFrom(...Object.values(engines));
    const expected = fingerprint(unbroken);
    fc.assert(
      fc.property(moment, engine, engine, (cycles, before, after) => {
        const broken = start(name, chip, before);
        broken.run({ cycles });
        const options = { image: programImage(name, chip), ...after };
        const resumed = resumeFirmware(chip, broken.mcu.snapshot(), options);
        wire?.(resumed.mcu);
        check(resumed, resumed.untilExit());
        expect(fingerprint(resumed)).toBe(expected);
      }),
      { numRuns: 6 },
    );
  });
});
