// These files were written by released versions. Never write them again: add new ones beside them.
// Each holds a program from tools/firmware/peripherals or examples/firmware, in mid-transfer.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { Camera, createMcu, dcmi, resumeFirmware, testPattern } from '@mcu/hal';
import { describe, expect, it } from 'vitest';

const folder = new URL('snapshots/', import.meta.url);
const counting = (length) => Uint8Array.from({ length }, (_, index) => index % 251);
const partsOf = (bytes) =>
  JSON.parse(bytes.toString('utf8', 24, 24 + bytes.readUInt32LE(20))).parts;

/** What each program must leave when it is resumed. The addresses are those of its `by_dma`. */
const outcomes = {
  hash(firmware) {
    expect(firmware.untilExit()).toBe(0);
    const digest = createHash('sha256').update(counting(1501)).digest();
    expect(Buffer.from(firmware.mcu.memory.read(0x20000010, 32))).toEqual(digest);
  },
  fmac(firmware) {
    const taps = Array.from({ length: 24 }, (_, k) => 100 * k - 900);
    const samples = new Int16Array(counting(400).buffer);
    const expected = samples.subarray(23).map((_, first) => {
      const sum = taps.reduce((sum, tap, k) => sum + ((tap * samples[first + 23 - k]) >> 8), 0);
      return Math.max(-32768, Math.min(32767, sum >> 7));
    });
    const address = firmware.mcu.device.name === 'stm32h735' ? 0x2400000c : 0x2000000c;
    expect(firmware.untilExit()).toBe(0);
    expect(new Int16Array(firmware.mcu.memory.read(address, expected.byteLength).buffer)).toEqual(
      expected,
    );
  },
  dcmi(firmware) {
    const camera = new Camera(testPattern('noise', 32, 24), { pixelClockHz: 7e5 });
    firmware.mcu.model(dcmi).connect(camera);
    expect(firmware.untilExit()).toBe(0);
    expect(firmware.mcu.memory.read(0x20000010, 32 * 24 * 2)).toEqual(camera.samples(0));
  },
  wwdg(firmware) {
    expect([firmware.untilExit(), firmware.mcu.resets.map(({ cause }) => cause)]).toEqual([
      6,
      ['wwdg'],
    ]);
  },
  uart(firmware) {
    firmware.untilText('\n');
    expect(firmware.output).toBe(' FOR EVER\n');
  },
};

describe.each(readdirSync(folder))('%s', (file) => {
  const [, chip, program] = file.split(/[-.]/);
  const snapshot = readFileSync(new URL(file, folder));

  it('opens whole', () => {
    const mcu = createMcu(chip);
    mcu.restore(snapshot);
    expect(partsOf(Buffer.from(mcu.snapshot()))).toMatchObject(partsOf(snapshot));
  });

  it('runs on to the right result', () => outcomes[program](resumeFirmware(chip, snapshot)));
});
