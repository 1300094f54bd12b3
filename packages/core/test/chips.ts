import { definePeripheral, defineRegisters, Mcu } from '@mcu/core';
import * as devices from '@mcu/core/devices';

export const allDevices = Object.values(devices);

export const codes = (mcu) => mcu.diagnostics.map(({ code }) => code);

/** A register of any modelled block, found through the chip's own declarations. */
export function register(mcu, block, name) {
  const find = () => mcu.inspect(block).find((register) => register.name === name);
  const { address } = find();
  return {
    address,
    read: () => mcu.bus.read32(address),
    write: (value) => mcu.bus.write32(address, value),
    fields: () => find().fields,
  };
}

export const PUMP_BASE = 0x40019000;

export const pumpRegisters = defineRegisters({
  CR: { offset: 0, fields: { PERIOD: [0, 16], PRODUCE: [16, 1], CONSUME: [17, 1], IE: [18, 1] } },
  SR: { offset: 4, fields: { DUE: [0, 1, 'rc_w0'] } },
  DR: { offset: 8, access: 'w' },
});

export const PUMP_DR = PUMP_BASE + pumpRegisters.DR.offset;

/**
 * A peripheral for tests. Every PERIOD cycles it asks the DMA for one item: it gives the bytes
 * 0, 1, 2... or adds what it is given to a log. With PERIOD = 0 it asks all the time.
 */
export const definePump = (itemBytes = 4) =>
  definePeripheral({
    type: 'PUMP',
    instances: { PUMP: { base: PUMP_BASE, size: 12, irq: 'EXTI0' } },
    create(context) {
      const { CR, SR, DR } = pumpRegisters;
      const { clock } = context;
      const bank = context.registers(pumpRegisters);
      const state = context.state(() => ({ produced: 0, log: [], lastAt: [] }));
      const interrupt = context.interrupt();
      const request = context.dmaRequest('PUMP', {
        muxId: 60,
        routes: [
          ['DMA2_Stream0', 7],
          ['DMA2_Stream3', 7],
          ['DMA1_Channel1', 9],
          ['DMA1_Channel2', 9],
        ],
      });
      const model = { state, request, trigger: context.dmaSignal('EXTI0'), burstItems: 0 };
      const update = () => interrupt.set(bank.isSet(SR.DUE) && bank.isSet(CR.IE));

      function burst(period) {
        if (period <= request.itemCycles || bank.isSet(SR.DUE) || bank.isSet(CR.IE)) return;
        const direction = bank.isSet(CR.PRODUCE) ? 'push' : 'pull';
        const items = Math.min(
          Math.floor(clock.quietCycles() / period),
          request.runLength(DR, itemBytes, direction),
        );
        if (items === 0) return;
        if (direction === 'push') {
          request.push(Uint8Array.from({ length: items * itemBytes }, () => state.produced++));
        } else for (const byte of request.pull(items)) state.log.push(byte);
        model.burstItems += items;
        clock.skip(items * period);
      }

      const alarm = clock.alarm('due', () => {
        const period = bank.get(CR.PERIOD);
        burst(period);
        bank.set(SR.DUE, true);
        request.set(true);
        update();
        if (period > 0) alarm.after(period);
      });

      function served() {
        if (request.lastItem) state.lastAt.push(state.log.length + state.produced);
        if (bank.get(CR.PERIOD) === 0) return;
        bank.set(SR.DUE, false);
        request.set(false);
        update();
      }

      bank.on(CR, {
        write() {
          request.set(false);
          if (bank.isSet(CR.PRODUCE) || bank.isSet(CR.CONSUME)) alarm.after(bank.get(CR.PERIOD));
          else alarm.cancel();
          update();
        },
      });
      bank.on(SR, { write: update });
      bank.on(DR, {
        read: () =>
          [0, 1, 2, 3].reduce(
            (word, byte) => word | (((state.produced + byte) & 0xff) << (8 * byte)),
            0,
          ),
        afterRead() {
          state.produced += itemBytes;
          served();
        },
        write(written) {
          for (let byte = 0; byte < itemBytes; byte++) {
            state.log.push((written >>> (8 * byte)) & 0xff);
          }
          served();
        },
      });
      return model;
    },
  });

export function pumpChip(device, itemBytes = 4, options = {}) {
  const { CR } = pumpRegisters;
  const definition = definePump(itemBytes);
  const mcu = new Mcu(device, [definition], options);
  const control = (bits) => mcu.bus.write32(PUMP_BASE, bits);
  return {
    mcu,
    pump: mcu.model(definition),
    produce: (period) => control(CR.PRODUCE.mask | period),
    consume: (period) => control(CR.CONSUME.mask | period),
    interruptEvery: (period) => control(CR.CONSUME.mask | CR.IE.mask | period),
    acknowledge: () => mcu.bus.write32(PUMP_BASE + pumpRegisters.SR.offset, 0),
    stop: () => control(0),
  };
}

export const counting = (length, first = 0) =>
  Uint8Array.from({ length }, (_, index) => first + index);
