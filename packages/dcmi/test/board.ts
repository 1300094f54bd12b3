import { connectDriver, leaseDma, Mcu } from '@mcu/core';
import { stm32f417, stm32f439, stm32f756, stm32h735, stm32l4a6 } from '@mcu/core/devices';
import { Camera, dcmi, DcmiDriver, dcmiRegisters, testPattern } from '@mcu/dcmi';
import * as st from '@mcu/dcmi/st';

export const CHIPS = [stm32f417, stm32f439, stm32f756, stm32l4a6, stm32h735];
export const FAMILIES = [stm32f439, stm32f756, stm32l4a6, stm32h735];
export const WORDS = { PeriphDataAlignment: 4, MemDataAlignment: 4, MemInc: true };
export const EXACT = {
  FrameStartUnmask: 0xff,
  LineStartUnmask: 0xff,
  LineEndUnmask: 0xff,
  FrameEndUnmask: 0xff,
};
/** Init for a camera's default polarities and codes. */
export const MATCHING = {
  PCKPolarity: st.DCMI_PCKPOLARITY_RISING,
  HSPolarity: st.DCMI_HSPOLARITY_LOW,
  VSPolarity: st.DCMI_VSPOLARITY_HIGH,
  SyncroCode: { FrameStartCode: 0xab, LineStartCode: 0x80, LineEndCode: 0x9d, FrameEndCode: 0xb6 },
};

export const codesOf = (mcu) => mcu.diagnostics.map(({ code }) => code);
export const messageOf = (mcu, wanted) =>
  mcu.diagnostics.find(({ code }) => code === wanted)?.message;
export const bytesIn = (view) => Buffer.from(view.buffer, view.byteOffset, view.byteLength);
export const same = (a, b) => bytesIn(a).equals(bytesIn(b));
export const periodOf = (camera, frames = 1) => ({ s: frames / camera.framesPerSecond });

/** Every frame is different noise. */
export function noiseCamera(width = 16, height = 8, options = {}) {
  return new Camera((frame) => testPattern('noise', width, height, frame), options);
}

/** A sensor that plays runs once, and then rests in vertical blanking. */
export function scriptedSensor(runs) {
  return {
    pixelClockHz: 1e6,
    sampleEdge: 'rising',
    runAt(clock) {
      for (const { data, hsync = false, vsync = false } of runs) {
        if (clock < data.length) {
          return {
            clocks: data.length - clock,
            hsync,
            vsync,
            data: Uint16Array.from(data.slice(clock)),
          };
        }
        clock -= data.length;
      }
      return { clocks: Infinity, hsync: false, vsync: true, data: 0x10 };
    },
  };
}

/** A chip at full speed with a clocked DCMI, and its registers. */
export function bareChip(device = stm32h735, options = {}) {
  const mcu = new Mcu(device, [dcmi], options);
  mcu.rcc.configure({ cpuHz: device.maxClockHz });
  mcu.rcc.enableClock('DCMI');
  return { mcu, registers: connectDriver(mcu, dcmi).registers, connector: mcu.model(dcmi) };
}

/** The same with an initialised driver, its DMA and its interrupts. `events` lists the callbacks. */
export function board(
  device = stm32h735,
  { init = {}, dma = {}, callbacks = {}, ...options } = {},
) {
  const chip = bareChip(device, options);
  const { mcu, registers, connector } = chip;
  const events = [];
  const logged = ['frameEvent', 'vsyncEvent', 'lineEvent', 'error'].map((name) => [
    name,
    (handle) => {
      events.push(name);
      callbacks[name]?.(handle);
    },
  ]);
  const driver = new DcmiDriver(mcu, {
    init: { ...MATCHING, ...init },
    callbacks: Object.fromEntries(logged),
  });
  const lease = (settings) => leaseDma(mcu, { ...WORDS, ...settings }).driver;
  driver.DMA_Handle = lease({ Request: 'DCMI', Mode: 'circular', Priority: 3, ...dma });
  driver.DMAM2M_Handle = lease({ Direction: 'memory-to-memory', PeriphInc: true });
  mcu.nvic.attach(driver.irq, () => driver.irqHandler());
  driver.init();
  driver.configSyncUnmask(EXACT);
  const count = (name) => events.filter((event) => event === name).length;
  return {
    ...chip,
    driver,
    events,
    count,
    /** Starts a camera and a capture of its first frame, and returns the buffer. */
    start(camera, mode, bytes = camera.samples().byteLength) {
      const buffer = new Uint8Array(bytes);
      registers.set(dcmiRegisters.CR.ENABLE, true);
      if (connector.sensor !== camera) connector.connect(camera);
      const status = driver.startDMA(mode, buffer, bytes / 4);
      if (status !== 0) throw new Error(`startDMA gave ${status}`);
      return buffer;
    },
    /** Waits for one more of a callback. */
    next(name) {
      const seen = events.length;
      mcu.waitUntil(name, () => events.includes(name, seen));
    },
  };
}
