import { CallbackTable, HalLock, HalStatus, leaseDma, Mcu } from '@mcu/core';
import { stm32f439, stm32g474 } from '@mcu/core/devices';
import { describe, expect, it } from 'vitest';
import { counting, PUMP_DR, pumpChip } from './chips';

function transfer(filter) {
  const { mcu, consume } = pumpChip(stm32f439);
  const events = [];
  const stop = filter && mcu.trace((event) => events.push(event), filter);
  const init = {
    Request: 'PUMP',
    Direction: 'memory-to-peripheral',
    PeriphDataAlignment: 4,
    MemDataAlignment: 4,
    MemInc: true,
  };
  leaseDma(mcu, init).driver.startIT(counting(200), PUMP_DR, 50);
  consume(100);
  mcu.advance({ ms: 1 });
  return { mcu, events, stop };
}

describe('a trace', () => {
  it('decodes accesses to fields, and names their master', () => {
    const { events } = transfer({ kinds: ['access'], sources: ['PUMP'] });
    expect(events.slice(0, 2)).toMatchObject([
      {
        source: 'PUMP',
        register: 'CR',
        isWrite: true,
        master: 'CPU',
        fields: { PERIOD: 100, CONSUME: 1, PRODUCE: 0 },
      },
      { register: 'DR', value: 0x03020100, master: 'DMA2_Stream0', cycle: events[0].cycle + 104 },
    ]);
  });

  it('shows transfers, flags, handlers and resets in order', () => {
    const { mcu, events } = transfer({
      kinds: ['dma', 'flag', 'interrupt', 'reset'],
      sources: ['DMA2', 'NRST'],
    });
    mcu.reset();
    const summary = events.map(
      (event) => event.phase ?? event.cause ?? `${event.flag}=${+event.level}`,
    );
    expect(summary).toEqual([
      'start',
      'half',
      'HTIF0=1',
      'complete',
      'TCIF0=1',
      'enter',
      'TCIF0=0',
      'exit',
      'pin',
      'HTIF0=0',
    ]);
  });

  it('changes no result, and stops when told', () => {
    const [traced, plain] = [transfer({}), transfer()];
    expect(Buffer.compare(traced.mcu.snapshot(), plain.mcu.snapshot())).toBe(0);
    const { length } = traced.events;
    traced.stop();
    traced.mcu.reset();
    expect(traced.events).toHaveLength(length);
  });
});

describe('an injected fault', () => {
  function entries(fault) {
    const { mcu, interruptEvery, acknowledge } = pumpChip(stm32g474);
    const times = [];
    mcu.nvic.attach('EXTI0', () => [times.push(Math.round(mcu.cycles / 100)), acknowledge()]);
    mcu.inject(fault);
    interruptEvery(1000);
    mcu.advance({ cycles: 3500 });
    return times;
  }

  it('delays the nth interrupt', () => {
    expect(
      entries({ kind: 'late-interrupt', target: 'EXTI0', nth: 2, for: { cycles: 400 } }),
    ).toEqual([10, 24, 30]);
  });

  it('loses an interrupt, whose line then never rises again', () => {
    expect(entries({ kind: 'lost-interrupt', target: 'EXTI0', after: { cycles: 1500 } })).toEqual([
      10,
    ]);
  });

  it("stops a peripheral's clock for a while", () => {
    const mcu = new Mcu(stm32g474);
    const dma = leaseDma(mcu, { Direction: 'memory-to-memory' }).driver;
    mcu.inject({ kind: 'stopped-clock', target: 'DMA1', for: { ms: 7 } });
    dma.start(0x20000000, 0x20000100, 4);
    dma.pollForTransfer();
    expect(mcu.time).toBeCloseTo(7e-3, 4);
  });

  it('flips a bit of RAM at its time, unless it is cleared first', () => {
    const mcu = new Mcu(stm32g474);
    mcu.inject({ kind: 'bit-flip', address: 0x20000000, bit: 17, after: { ms: 2 } });
    mcu.inject({ kind: 'bit-flip', address: 0x20000000, bit: 0, after: { ms: 2 } }).clear();
    const words = [1, 1].map((ms) => (mcu.advance({ ms }), mcu.bus.peek32(0x20000000)));
    expect(words).toEqual([0, 1 << 17]);
  });

  it.each([
    [{ kind: 'gremlin' }, /This chip has .*dma-stall/],
    [{ kind: 'dma-stall', target: 'DMA3' }, /Choose from DMA1_Channel1/],
    [{ kind: 'stopped-clock' }, /needs a target/],
    [{ kind: 'dma-stall', nth: 0 }, /counts from 1/],
    [{ kind: 'bit-flip', address: 0x30000000 }, /no memory at 0x30000000/],
  ])('is refused when it could never strike: %j', (fault, reason) => {
    expect(() => new Mcu(stm32g474).inject(fault)).toThrow(reason);
  });
});

describe('HAL basics', () => {
  it('let a registered callback hide the weak one, by the rules of registration', () => {
    const calls = [];
    const table = new CallbackTable('handle', ['mspInit', 'error'], {
      error: (handle) => calls.push(`weak ${handle}`),
    });
    const mine = () => calls.push('mine');
    expect(['reset', 'busy', 'ready'].map((state) => table.register('error', mine, state))).toEqual(
      [false, false, true],
    );
    expect([
      table.register('mspInit', mine, 'reset'),
      table.register('other', mine, 'ready'),
    ]).toEqual([true, false]);
    table.call('error');
    table.forget('events');
    table.call('error');
    table.call('mspInit');
    expect(calls).toEqual(['mine', 'weak handle', 'mine']);
  });

  it('give HAL_BUSY inside a held lock', () => {
    const lock = new HalLock();
    expect([lock.hold(() => lock.hold(() => HalStatus.OK)), lock.held]).toEqual([
      HalStatus.BUSY,
      false,
    ]);
  });
});
