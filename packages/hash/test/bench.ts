import { createHash, createHmac } from 'node:crypto';
import { connectDriver, DmaDriver, HalStatus, Mcu } from '@mcu/core';
import { stm32f417, stm32f439, stm32f756, stm32h735, stm32l4a6 } from '@mcu/core/devices';
import fc from 'fast-check';
import { expect } from 'vitest';
import { hash, HashDataType, HashDriver, hashRegisters, HashState } from '../src';

export const CHIPS = [stm32f417, stm32f439, stm32f756, stm32l4a6, stm32h735];
export const MODES = ['polling', 'interrupt', 'dma'];
export const ALGORITHMS = ['md5', 'sha1', 'sha224', 'sha256'];

export const featuresOf = (device) => device.peripherals.HASH.features;
export const algorithmsOf = (device) => ALGORITHMS.slice(0, featuresOf(device).sha2 ? 4 : 2);
export const hex = (bytes) => Buffer.from(bytes).toString('hex');
export const codes = (mcu) => mcu.diagnostics.map(({ code }) => code);

export const chipAndAlgorithm = fc
  .constantFrom(...CHIPS)
  .chain((device) => fc.tuple(fc.constant(device), fc.constantFrom(...algorithmsOf(device))));

/** Bytes that do not repeat, and that depend on the length. */
export function sample(length) {
  return new Uint8Array(
    createHash('shake128', { outputLength: length }).update(`${length}`).digest(),
  );
}

export function expected(algorithm, message, key?) {
  return (key ? createHmac(algorithm, key) : createHash(algorithm)).update(message).digest('hex');
}

/** Memory that holds `message` in the given data type, with junk in the bits past its end. */
export function laidOut(message, dataType) {
  const bytes = Buffer.alloc(4 * Math.ceil(message.length / 4), 0xa5);
  bytes.set(message);
  if (dataType === HashDataType.WORD) bytes.swap32();
  if (dataType === HashDataType.HALF_WORD) bytes.swap16();
  const mirror = (byte) => parseInt([...byte.toString(2).padStart(8, '0')].reverse().join(''), 2);
  return new Uint8Array(dataType === HashDataType.BIT ? bytes.map(mirror) : bytes);
}

/** A clocked HASH, its registers, and a driver with DMA and interrupts, as an MSP hook would leave them. */
export function setUp(device = stm32f439, { options = {}, dmaInit = {}, init = {} } = {}) {
  const mcu = new Mcu(device, [hash], options);
  const unit = device.dma.routes?.HASH_IN[0][0] ?? 'DMA2_Stream7';
  for (const name of ['HASH', 'DMA2', ...(device.dma.mux ? ['DMAMUX1'] : [])]) {
    mcu.rcc.enableClock(name);
  }
  const dma = new DmaDriver(mcu, unit, {
    init: {
      Request: 'HASH_IN',
      Direction: 'memory-to-peripheral',
      MemInc: true,
      PeriphDataAlignment: 4,
      MemDataAlignment: 4,
      ...dmaInit,
    },
  });
  dma.init();
  mcu.nvic.attach(unit, () => dma.irqHandler());
  const events = [];
  const log = (name) => () => events.push(name);
  const callbacks = {
    inputComplete: log('input'),
    digestComplete: log('digest'),
    error: log('error'),
  };
  const driver = new HashDriver(mcu, { callbacks });
  Object.assign(driver.Init, init);
  driver.hdmain = dma;
  driver.init();
  mcu.nvic.attach('HASH_RNG', () => driver.irqHandler());
  const { registers } = connectDriver(mcu, hash);
  const settle = () => mcu.waitUntil('the driver', () => driver.state !== HashState.BUSY);
  return { mcu, driver, dma, registers, events, settle };
}

export function digestIn(registers, words) {
  const read = (_, index) =>
    registers.read(index < 5 ? hashRegisters.HR : hashRegisters.DIGEST, index);
  return Array.from({ length: words }, read)
    .map((word) => word.toString(16).padStart(8, '0'))
    .join('');
}

/** A whole message through ST's calls, as an HMAC if the driver has a key. */
export function runJob({ driver, settle }, mode, algorithm, input, size = input.length) {
  const output = new Uint8Array(expected(algorithm, '').length / 2);
  const suffix = { polling: '', interrupt: 'IT', dma: 'DMA' }[mode];
  const method = (driver.Init.pKey ? 'hmacStart' : 'start') + suffix;
  expect(driver[method](algorithm, input, size, output)).toBe(HalStatus.OK);
  settle();
  if (mode === 'dma') expect(driver.finish(output, 10)).toBe(HalStatus.OK);
  return hex(output);
}

export const withKey = (key) => ({ init: { pKey: key, KeySize: key.length } });
