import { HalStatus, leaseDma, Mcu } from '@mcu/core';
import { stm32g474 } from '@mcu/core/devices';
import { fmac, FmacAccess, FmacClip, FmacDriver, fmacFilterConfig, fmacRegisters } from '@mcu/fmac';
import * as st from '@mcu/fmac/st';
import { expect } from 'vitest';
import { FMAC_CALLBACKS } from '../src/driver/types';

const { SR, WDATA, RDATA } = fmacRegisters;
const { NONE, POLLING, IT } = FmacAccess;

export const ok = (status) => expect(status).toBe(HalStatus.OK);

export function configOf({ b, a = [], gain = 0, clip = false }, changes = {}) {
  const filter = { b: Int16Array.from(b), a: Int16Array.from(a), gain };
  return {
    ...fmacFilterConfig(filter),
    Clip: clip ? FmacClip.ENABLED : FmacClip.DISABLED,
    ...changes,
  };
}

/** An initialised driver with its interrupt and three DMA handles. `calls` logs the callbacks, and `on` adds to them. */
export function rig({ device = stm32g474, chip = {}, dmaIn = {}, dmaOut = {}, ...options } = {}) {
  const mcu = new Mcu(device, [fmac], chip);
  const calls = [];
  const on = {};
  const callbacks = Object.fromEntries(
    FMAC_CALLBACKS.map((name) => [name, () => (calls.push(name), on[name]?.())]),
  );
  const driver = new FmacDriver(mcu, { callbacks, ...options });
  const lease = (init) =>
    leaseDma(mcu, { PeriphDataAlignment: 2, MemDataAlignment: 2, MemInc: true, ...init }).driver;
  mcu.rcc.enableClock('FMAC');
  mcu.nvic.attach('FMAC', () => driver.irqHandler());
  driver.hdmaIn = lease({ Request: 'FMAC_WRITE', Direction: 'memory-to-peripheral', ...dmaIn });
  driver.hdmaOut = lease({ Request: 'FMAC_READ', Direction: 'peripheral-to-memory', ...dmaOut });
  // ST's examples write WDATA by words on the G4, and by half-words on the H7.
  driver.hdmaPreload = lease({
    Direction: 'memory-to-memory',
    PeriphInc: true,
    MemInc: false,
    MemDataAlignment: device.dma.kind === 'channel' ? 4 : 2,
  });
  ok(driver.init());
  calls.length = 0;
  return {
    mcu,
    driver,
    calls,
    on,
    port: driver.handle.registers,
    settle: () => mcu.advance({ ms: 5 }),
  };
}

/** Runs a started filter's data through in chunks, in whichever way its two sides are configured. */
export function exchange(
  { mcu, driver, on, port },
  { InputAccess, OutputAccess },
  samples,
  count,
  [inChunk, outChunk] = [50, 37],
) {
  // The zeros push the last results over the output threshold.
  const input = Int16Array.from([...samples, ...Array(8).fill(0)]);
  const output = new Int16Array(count);
  let [sent, received] = [0, 0];
  let [inSize, outSize] = [{ value: 0 }, { value: 0 }];
  const nextInput = () => [
    input.subarray(sent),
    (inSize = { value: Math.min(inChunk, input.length - sent) }),
  ];
  const nextOutput = () => [
    output.subarray(received),
    (outSize = { value: Math.min(outChunk, count - received) }),
  ];
  on.getData = () => {
    sent += inSize.value;
    if (sent < input.length) ok(driver.appendFilterData(...nextInput()));
    else st.__HAL_FMAC_DISABLE_IT(driver, st.FMAC_IT_WIEN);
  };
  on.outputDataReady = () => {
    received += outSize.value;
    if (received < count) ok(driver.configFilterOutputBuffer(...nextOutput()));
    else st.__HAL_FMAC_DISABLE_IT(driver, st.FMAC_IT_RIEN);
  };
  ok(OutputAccess === POLLING ? driver.filterStart() : driver.filterStart(...nextOutput()));
  if (![NONE, POLLING, IT].includes(InputAccess)) on.getData();

  for (let rounds = 0; received < count; rounds++) {
    expect(rounds).toBeLessThan(2 * input.length);
    while (InputAccess === NONE && sent < input.length && !port.isSet(SR.X1FULL)) {
      port.write(WDATA, input[sent++] & 0xffff);
    }
    while (OutputAccess === NONE && received < count && !port.isSet(SR.YEMPTY)) {
      output[received++] = port.read(RDATA);
    }
    const writes = InputAccess === POLLING && sent < input.length;
    const reads = OutputAccess === POLLING;
    if (writes) ok(driver.appendFilterData(...nextInput()));
    if (reads) ok(driver.configFilterOutputBuffer(...nextOutput()));
    if (writes || reads) {
      const status = driver.pollFilterData(2);
      // A poll may time out where nothing serves the other side: with NONE, or once all results are in.
      if (InputAccess !== NONE && OutputAccess !== NONE && received < count) ok(status);
    } else mcu.advance({ us: 100 });
    if (writes) sent += inSize.value;
    if (reads) received += outSize.value;
  }
  ok(driver.filterStop());
  return [...output];
}
