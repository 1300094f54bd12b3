import { leaseDma, Mcu, type Device } from '@mcu/core';
import { stm32f439, stm32h735, stm32l4a6 } from '@mcu/core/devices';
import { Camera, dcmi, DcmiDriver, DcmiMode, testPattern } from '@mcu/dcmi';
import { DCMI_PCKPOLARITY_RISING, DCMI_VSPOLARITY_HIGH } from '@mcu/dcmi/st';
import { check, figure, race, type Benchmark, type Result } from '../harness';

const SECONDS = 10;
const FRAMES_PER_SECOND = 30;
const WORDS = { PeriphDataAlignment: 4, MemDataAlignment: 4, MemInc: true } as const;

/** With its default blanking, a VGA frame lasts 500 lines of 1440 clocks. */
const camera = new Camera(
  [0, 1, 2, 3, 4, 5, 6].map((frame) => testPattern('noise', 640, 480, frame)),
  { pixelClockHz: 500 * 1440 * FRAMES_PER_SECOND },
);

/** As firmware on ST's driver does it, with an interrupt for every line. */
function record(device: Device, seconds: number): void {
  const mcu = new Mcu(device, [dcmi]);
  const buffer = new Uint8Array(camera.frameSamples);
  const seen = { frames: 0, lines: 0 };
  const driver = new DcmiDriver(mcu, {
    init: { PCKPolarity: DCMI_PCKPOLARITY_RISING, VSPolarity: DCMI_VSPOLARITY_HIGH },
    callbacks: { frameEvent: () => seen.frames++, lineEvent: () => seen.lines++ },
  });
  mcu.rcc.configure({ cpuHz: device.maxClockHz });
  mcu.rcc.enableClock('DCMI');
  mcu.nvic.attach(driver.irq, () => driver.irqHandler());
  driver.DMA_Handle = leaseDma(mcu, { ...WORDS, Request: 'DCMI', Mode: 'circular' }).driver;
  driver.DMAM2M_Handle = leaseDma(mcu, {
    ...WORDS,
    Direction: 'memory-to-memory',
    PeriphInc: true,
  }).driver;
  driver.init();
  mcu.model(dcmi).connect(camera);
  driver.startDMA(DcmiMode.CONTINUOUS, buffer, buffer.length / 4);
  mcu.advance({ s: seconds + 0.0001 });

  const frames = seconds * FRAMES_PER_SECOND;
  check(seen.frames === frames && seen.lines === 480 * frames, 'every frame and line was seen');
  check(
    Buffer.from(buffer).equals(camera.samples(frames - 1) as Uint8Array),
    'the last frame is exact',
  );
  check(mcu.diagnostics.length === 0, 'nothing went wrong');
}

const benchmark: Benchmark = () => {
  const seconds = race({
    h7: () => record(stm32h735, SECONDS),
    tenth: () => record(stm32h735, SECONDS / 10),
    f4: () => record(stm32f439, SECONDS),
  });
  const { l4 } = race({ l4: () => record(stm32l4a6, 1) }, { rounds: 3 });
  const row = (chip: string, simulated: number, taken: number): Result => ({
    work: `Continuous VGA RGB565 capture at 30 frames a second, ${chip}`,
    ours: `${figure(taken)} s`,
    peer: `real time ${simulated} s`,
    value: simulated / taken,
    unit: 'x real time',
    target: { atLeast: 10 },
  });
  return [
    row('H735', SECONDS, seconds.h7),
    row('F439', SECONDS, seconds.f4),
    row('L4A6 with its copies', 1, l4),
    {
      work: 'Ten times the simulated time of capture',
      ours: `${figure(seconds.h7)} s`,
      peer: `a tenth ${figure(seconds.tenth)} s`,
      value: seconds.h7 / seconds.tenth,
      unit: 'x the time',
      target: { atMost: 11 },
    },
  ];
};

export default benchmark;
