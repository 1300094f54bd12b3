import { BusError, definePeripheral, defineRegisters, Mcu, UsageError } from '@mcu/core';
import { stm32f439, stm32f756, stm32g474, stm32h735, stm32l4a6 } from '@mcu/core/devices';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { allDevices, codes, counting } from './chips';

describe('memory', () => {
  it('behaves as little-endian bytes at any width and alignment, across adjoining RAMs', () => {
    const start = 0x2001c000 - 8;
    const access = fc.tuple(fc.constantFrom(8, 16, 32), fc.nat(12), fc.nat(0xffffffff));
    fc.assert(
      fc.property(fc.array(access), (accesses) => {
        const mcu = new Mcu(stm32f439);
        const expected = Buffer.alloc(16);
        for (const [bits, offset, value] of accesses) {
          expect(mcu.bus[`read${bits}`](start + offset)).toBe(
            expected.readUIntLE(offset, bits / 8),
          );
          mcu.bus[`write${bits}`](start + offset, value);
          expected.writeUIntLE(value % 2 ** bits, offset, bits / 8);
        }
        expect(Buffer.from(mcu.memory.read(start, 16))).toEqual(expected);
      }),
      { numRuns: 30 },
    );
  });

  it('shows the same bytes at an alias', () => {
    const mcu = new Mcu(stm32l4a6);
    mcu.bus.write32(0x10000010, 0xcafef00d);
    expect(mcu.bus.read32(0x20040010)).toBe(0xcafef00d);
  });

  it('has erased flash that ignores the bus and takes a programmer', () => {
    const mcu = new Mcu(stm32g474);
    mcu.bus.write32(0x08000000, 1);
    expect([mcu.bus.read32(0x08000000), codes(mcu)]).toEqual([0xffffffff, ['flash-write']]);
    mcu.memory.write(0x08000000, Uint32Array.of(0x12345678));
    expect(mcu.bus.read32(0x08000000)).toBe(0x12345678);
  });

  it('shows flash at address 0 on a Cortex-M4 chip, and ITCM RAM on a Cortex-M7 chip', () => {
    expect(new Mcu(stm32f439).bus.read32(0)).toBe(0xffffffff);
    expect(new Mcu(stm32f756).bus.read32(0)).toBe(0);
  });

  it.each(allDevices)('gives a bus error where the $name has nothing', (device) => {
    const mcu = new Mcu(device);
    expect(() => mcu.bus.write32(0xa0003000, 0)).toThrow(/write to 0xA0003000: nothing is mapped/);
    expect(() => mcu.bus.read8(0x07000000)).toThrow(BusError);
  });

  it('refuses addresses and values that are not whole numbers', () => {
    const { bus } = new Mcu(stm32g474);
    expect(() => bus.read32(undefined)).toThrow(UsageError);
    expect(() => bus.read32(2 ** 32)).toThrow(UsageError);
    expect(() => bus.write32(0x20000000, NaN)).toThrow(UsageError);
  });

  it('is not shared between chips', () => {
    const [one, other] = [new Mcu(stm32g474), new Mcu(stm32g474)];
    one.bus.write32(0x20000000, 7);
    expect([other.bus.peek32(0x20000000), other.cycles]).toEqual([0, 0]);
  });

  it('takes external RAM, but not over anything else', () => {
    const sdram = { name: 'SDRAM', base: 0xc0000000, size: 8 << 20 };
    const mcu = new Mcu(stm32f439, [], { ram: [sdram] });
    mcu.memory.alloc(Uint32Array, 1 << 20, 'SDRAM')[1] = 5;
    expect(mcu.bus.read32(0xc0000004)).toBe(5);
    for (const change of [
      { base: 0x20000000 },
      { base: 0x40000000 },
      { name: 'CCM' },
      { size: 0 },
      { size: 2 ** 30 },
    ]) {
      expect(() => new Mcu(stm32f439, [], { ram: [{ ...sdram, ...change }] })).toThrow(
        /Cannot add the RAM/,
      );
    }
  });

  it('allocates in a named RAM, and once only in a RAM with an alias', () => {
    const { memory } = new Mcu(stm32g474);
    expect(memory.map(memory.alloc(Uint8Array, 40, 'CCM')).address).toBe(0x10000000);
    expect(memory.map(memory.alloc(Uint8Array, 40, 'CCM_ALIAS').subarray(4)).address).toBe(
      0x20018044,
    );
    expect(() => memory.alloc(Uint32Array, 1e6)).toThrow(/do not fit/);
    expect(() => memory.alloc(Uint32Array, 1, 'DTCM')).toThrow(/no RAM named DTCM/);
  });

  it('maps a host array without a copy, until it is released', () => {
    const mcu = new Mcu(stm32g474);
    const array = counting(9).subarray(1);
    const { address, release } = mcu.memory.map(array);
    mcu.bus.write8(address + 7, 99);
    expect([mcu.bus.read32(address), array[7]]).toEqual([0x04030201, 99]);
    expect(() => mcu.bus.read8(address + 8)).toThrow(BusError);
    release();
    expect(() => mcu.bus.read8(address)).toThrow(BusError);
  });
});

describe('bit-banding', () => {
  it('reaches single bits of SRAM and of registers on a Cortex-M4', () => {
    const mcu = new Mcu(stm32f439);
    mcu.bus.write32(0x22000000 + 0x301 * 32 + 2 * 4, 1);
    expect([mcu.bus.read32(0x20000300), mcu.bus.read8(0x22006028)]).toEqual([0x400, 1]);
    mcu.bus.write32(0x42000000 + 0x23800 * 32 + 24 * 4, 1);
    expect(mcu.inspect('RCC')[0].fields).toMatchObject({ PLLON: 1, PLLRDY: 1 });
  });

  it('does not exist on a Cortex-M7', () => {
    expect(() => new Mcu(stm32h735).bus.read32(0x22000000)).toThrow(BusError);
  });
});

describe('a peripheral without a model', () => {
  it('keeps what is written, until a reset, and says so once', () => {
    const mcu = new Mcu(stm32h735);
    mcu.bus.write32(0x52004000, 0x30d2);
    mcu.bus.write8(0x52004003, 0xaa);
    expect(mcu.bus.read32(0x52004000)).toBe(0xaa0030d2);
    expect(mcu.diagnostics).toEqual([
      { code: 'unmodelled-peripheral', message: expect.stringContaining('FMC'), time: 0, count: 2 },
    ]);
    mcu.reset();
    expect(mcu.bus.peek32(0x52004000)).toBe(0);
  });
});

describe('register rules', () => {
  const layout = defineRegisters({
    R: {
      offset: 0,
      reset: 0x00f0f0a0,
      fields: {
        RW: [0, 4],
        R: [4, 4, 'r'],
        W: [8, 4, 'w'],
        W0: [12, 4, 'rc_w0'],
        RS: [16, 4, 'rs'],
        W1: [20, 4, 'rc_w1'],
        L: [24, 4, 'locked'],
      },
    },
    FIFO: { offset: 4 },
  });

  function chip(options) {
    const probe = definePeripheral({
      type: 'CRC',
      create(context) {
        const model = {
          written: [],
          pops: 0,
          locked: false,
          busy: context.clock.alarm('busy', () => undefined),
        };
        const bank = context.registers(layout, options);
        bank.on(layout.R, {
          write: (word) => model.written.push(word),
          locked: () => model.locked,
        });
        bank.on(layout.FIFO, {
          read: () => model.pops,
          afterRead: () => model.pops++,
          stalls: () => model.busy.armed,
        });
        return model;
      },
    });
    const mcu = new Mcu(stm32g474, [probe]);
    mcu.rcc.enableClock('CRC');
    return { mcu, model: mcu.model(probe), base: stm32g474.peripherals.CRC.base };
  }

  it('apply to each field', () => {
    const { mcu, model, base } = chip();
    mcu.bus.write32(base, 0x55555555);
    expect(mcu.bus.read32(base)).toBe(0x05a550a5);
    model.locked = true;
    mcu.bus.write32(base, 0xaaaaaaaa);
    expect(mcu.bus.read32(base)).toBe(0x050f00aa);
    expect(model.written).toEqual([0x55555555, 0xaaaaaaaa]);
  });

  it('leave the other bytes alone in a narrow write', () => {
    const { mcu, base } = chip();
    mcu.bus.write8(base + 3, 0x03);
    mcu.bus.write8(base, 0x01);
    expect([mcu.bus.read32(base), mcu.bus.read16(base + 2)]).toEqual([0x03f0f0a1, 0x03f0]);
  });

  it('give a bus error for a refused width and for a misaligned access', () => {
    const { mcu, base } = chip({ widths: [32] });
    expect(() => mcu.bus.read16(base)).toThrow(/takes no 16-bit access/);
    expect(() => mcu.bus.read32(base + 1)).toThrow(/aligned/);
  });

  it('let a peek see the value without its side effect or its time', () => {
    const { mcu, base } = chip();
    const { cycles } = mcu;
    expect([mcu.bus.peek32(base + 4), mcu.bus.peek32(base + 4), mcu.cycles]).toEqual([
      0,
      0,
      cycles,
    ]);
    expect([mcu.bus.read32(base + 4), mcu.bus.read32(base + 4)]).toEqual([0, 1]);
  });

  it('hold an access in wait states while the model is busy', () => {
    const { mcu, model, base } = chip();
    const { cycles } = mcu;
    model.busy.after(50);
    mcu.bus.write32(base + 4, 0);
    expect(mcu.cycles - cycles).toBe(52);
  });

  it('ignore writes and read 0 without a clock, and explain that', () => {
    const { mcu, base } = chip();
    mcu.rcc.disableClock('CRC');
    mcu.bus.write32(base, 1);
    expect(mcu.bus.read32(base)).toBe(0);
    mcu.rcc.enableClock('CRC');
    expect(mcu.bus.read32(base)).toBe(layout.R.reset);
    expect(mcu.diagnostics).toMatchObject([
      {
        code: 'clock-disabled',
        message: expect.stringContaining('bit 12 of RCC.AHB1ENR'),
        count: 1,
      },
    ]);
  });

  it('return to their reset values, and stay there, while RCC holds the block in reset', () => {
    const { mcu, base } = chip();
    mcu.bus.write32(base, 1);
    mcu.rcc.forceReset('CRC');
    mcu.bus.write32(base, 2);
    mcu.rcc.releaseReset('CRC');
    expect([mcu.bus.read32(base), codes(mcu)]).toEqual([layout.R.reset, ['held-in-reset']]);
  });

  it('are checked when they are declared', () => {
    expect(() => defineRegisters({ A: { offset: 2 } })).toThrow(/word offset/);
    expect(() => defineRegisters({ A: { offset: 0, fields: { X: [30, 4] } } })).toThrow(/32 bits/);
    expect(() => defineRegisters({ A: { offset: 0, fields: { X: [0, 4], Y: [3, 1] } } })).toThrow(
      /overlaps/,
    );
  });
});

describe('diagnostics', () => {
  it('are bounded, and the listener hears each once', () => {
    const heard = [];
    const instances = Object.fromEntries(
      Array.from({ length: 400 }, (_, index) => [`N${index}`, { base: 0x40019000, size: 0 }]),
    );
    const noisy = definePeripheral({
      type: 'N',
      instances,
      create: (context) => context.report('noise', context.name),
    });
    const mcu = new Mcu(stm32g474, [noisy], {
      onDiagnostic: (diagnostic) => heard.push(diagnostic),
    });
    expect(mcu.diagnostics.length).toBe(257);
    expect(mcu.diagnostics.reduce((sum, { count }) => sum + count, 0)).toBe(400);
    expect(heard).toEqual(mcu.diagnostics);
  });
});
