import { expectOk, leaseDma, SimulationError, UsageError, type Mcu } from '@mcu/core';
import { Camera } from '../camera/camera';
import { describeFormat } from '../camera/formats';
import { dcmi } from '../model/dcmi-model';
import { ALL_EVENTS, DcmiEvent, dcmiRegisters, MIN_AHB_CYCLES_PER_PIXEL_CLOCK } from '../registers';
import {
  initFor,
  layoutFor,
  type CapturedFrame,
  type CaptureFailure,
  type CaptureOptions,
  type CropWindow,
} from './capture-setup';
import type { DcmiDriver, DcmiDriverOptions } from './dcmi-driver';
import { MAX_DMA_WORDS, roundUpLength } from './plan';
import { DcmiError, DcmiMode } from './types';

const { CR, IER, ICR, ESCR, ESUR, CWSTRT, CWSIZE } = dcmiRegisters;
const { FRAME, OVR, ERR } = DcmiEvent;

const WORDS = { PeriphDataAlignment: 4, MemDataAlignment: 4, MemInc: true } as const;

const EXPLANATIONS: Readonly<Record<CaptureFailure, string>> = {
  overrun: 'the DCMI overran',
  sync: 'an embedded code came out of order',
  dma: 'the DMA failed, or its interrupts fell behind the sensor',
  length: 'the frame did not have the expected length',
  timeout: 'no frame ended',
};

export function throwFailure(mcu: Mcu, failure: CaptureFailure): never {
  const codes = [...new Set(mcu.diagnostics.map(({ code }) => code))];
  const hint = codes.length > 0 ? ` See the chip's diagnostics: ${codes.join(', ')}.` : '';
  throw new SimulationError(
    'capture-failed',
    `The capture failed: ${EXPLANATIONS[failure]}.${hint}`,
  );
}

export function captureFrames(
  createDriver: (options: DcmiDriverOptions) => DcmiDriver,
  camera: Camera,
  count: number,
  onFrame: (frame: CapturedFrame) => void,
  options: CaptureOptions,
): void {
  if (!(camera instanceof Camera)) {
    throw new UsageError('bad-camera', 'A capture takes a Camera, such as new Camera(picture).');
  }
  if (!Number.isSafeInteger(count) || count < 1) {
    throw new UsageError('bad-capture', `A number of frames is 1 or more, not ${count}.`);
  }
  const recording = new Recording(createDriver, camera, count, options);
  try {
    recording.setUp();
    for (let taken = 0; taken < count; taken++) onFrame(recording.nextFrame());
  } finally {
    recording.tearDown();
  }
}

/** One call's use of the DCMI, through a handle of its own. */
class Recording {
  private readonly driver: DcmiDriver;
  private readonly window: CropWindow;
  private readonly frameBytes: number;
  private readonly buffer: Uint8Array;
  /** Frames follow each other in the buffer only if each fills it exactly. Others are snapshots. */
  private readonly continuous: boolean;
  private readonly undo: (() => void)[] = [];
  private running = false;
  private framesSinceStart = 0;
  private skipsDue = 0;
  private outcome: 'frame' | 'error' | undefined = undefined;

  constructor(
    createDriver: (options: DcmiDriverOptions) => DcmiDriver,
    private readonly camera: Camera,
    count: number,
    private readonly options: CaptureOptions,
  ) {
    ({ window: this.window, bytes: this.frameBytes } = layoutFor(camera, options.crop));
    this.driver = createDriver({
      init: initFor(camera, options),
      callbacks: {
        frameEvent: () => (this.outcome ??= 'frame'),
        error: ({ errorCode }) => errorCode !== DcmiError.NONE && (this.outcome = 'error'),
      },
    });
    const words = Math.ceil(this.frameBytes / 4);
    const length = roundUpLength(words, this.driver.handle.family.largeFrames);
    this.buffer = new Uint8Array(4 * length);
    this.continuous = count > 1 && length === words && camera.format !== 'jpeg';
  }

  setUp(): void {
    const { driver, undo } = this;
    const { mcu, handle } = driver;
    const { registers } = handle;
    if (!mcu.rcc.isClockEnabled(registers.name)) {
      mcu.rcc.enableClock(registers.name);
      undo.push(() => mcu.rcc.disableClock(registers.name));
    }
    if (registers.isSet(CR.CAPTURE)) {
      throw new UsageError('dcmi-busy', 'The DCMI is capturing already. Stop that capture first.');
    }
    speedUpFor(mcu, this.camera);
    for (const register of [CR, IER, ESCR, ESUR, CWSTRT, CWSIZE]) {
      const value = registers.read(register);
      undo.push(() => registers.write(register, value));
      registers.write(register, 0);
    }
    registers.write(ICR, ALL_EVENTS);

    const lease = (init: Parameters<typeof leaseDma>[1]) => {
      const { driver: dma, release } = leaseDma(mcu, { ...WORDS, ...init });
      undo.push(release);
      return dma;
    };
    driver.DMA_Handle = lease({ Request: 'DCMI', Mode: 'circular', Priority: 3 });
    if (this.buffer.length > 4 * MAX_DMA_WORDS && handle.family.largeFrames === 'work-buffer') {
      driver.DMAM2M_Handle = lease({ Direction: 'memory-to-memory', PeriphInc: true });
    }
    undo.push(mcu.nvic.attach(driver.irq, () => driver.irqHandler()));
    undo.push(() => {
      this.halt();
      registers.write(ICR, ALL_EVENTS);
    });
    this.configure();
  }

  nextFrame(): CapturedFrame {
    const { driver, camera, buffer } = this;
    const { mcu } = driver;
    if (!this.running) this.start();
    driver.handle.registers.set(IER.FRAME_IE, true);
    // The frame in progress, the frames that are skipped, one to lock on codes, and the frame itself.
    const timeout = { s: (3 + (this.options.every ?? 1)) / camera.framesPerSecond + 0.001 };
    mcu.waitUntil('a frame from the camera', () => this.outcome !== undefined, timeout);
    const { time } = mcu;
    const received = driver.receivedBytes() - this.framesSinceStart++ * buffer.length;
    const failure = this.failureOf(received);
    this.outcome = undefined;
    if (failure || !this.continuous) this.halt();
    const length = camera.format === 'jpeg' ? received : this.frameBytes;
    const data = buffer.slice(0, length);
    return { ...this.window, format: camera.format, data, time, ...(failure && { failure }) };
  }

  tearDown(): void {
    const step = this.undo.pop();
    try {
      step?.();
    } finally {
      if (step) this.tearDown();
    }
  }

  private configure(): void {
    const { driver } = this;
    const all = 0xff;
    driver.configSyncUnmask({
      FrameStartUnmask: all,
      LineStartUnmask: all,
      LineEndUnmask: all,
      FrameEndUnmask: all,
    });
    if (!this.options.crop) return;
    const { x, y, width, height } = this.window;
    const { clocksPerPixel } = describeFormat(this.camera.format);
    driver.configCrop(x * clocksPerPixel, y, width * clocksPerPixel - 1, height - 1);
    driver.enableCrop();
  }

  private start(): void {
    const { driver, buffer, camera } = this;
    const { mcu, handle } = driver;
    // Snapshots ignore the frame rate control.
    if (this.skipsDue > 0) mcu.advance({ s: this.skipsDue / camera.framesPerSecond });
    this.skipsDue = this.continuous ? 0 : (this.options.every ?? 1) - 1;
    buffer.fill(0);
    this.framesSinceStart = 0;
    this.outcome = undefined;
    expectOk(driver.init(), 'HAL_DCMI_Init');
    handle.registers.write(IER, FRAME | OVR | ERR);
    // The DCMI listens before the camera starts, so that it sees the first frame's codes.
    handle.registers.set(CR.ENABLE, true);
    const connector = mcu.model(dcmi);
    if (connector.sensor !== camera) connector.connect(camera);
    const mode = this.continuous ? DcmiMode.CONTINUOUS : DcmiMode.SNAPSHOT;
    expectOk(driver.startDMA(mode, buffer, buffer.length / 4), 'HAL_DCMI_Start_DMA');
    this.running = true;
  }

  /** Ends the capture without waiting for a frame that may never end. */
  private halt(): void {
    const { registers, transfer } = this.driver.handle;
    registers.write(IER, 0);
    if (registers.isSet(CR.CAPTURE)) registers.set(CR.ENABLE, false);
    transfer?.close();
    this.running = false;
  }

  private failureOf(receivedBytes: number): CaptureFailure | undefined {
    const { errorCode } = this.driver;
    if (errorCode & DcmiError.OVR) return 'overrun';
    if (errorCode & DcmiError.SYNC) return 'sync';
    if (errorCode & DcmiError.DMA) return 'dma';
    if (this.outcome === undefined) return 'timeout';
    const fits =
      this.camera.format === 'jpeg'
        ? receivedBytes > 0 && receivedBytes <= this.buffer.length
        : receivedBytes === 4 * Math.ceil(this.frameBytes / 4);
    return fits ? undefined : 'length';
  }
}

/** A chip that still runs on its reset clock gets its fastest one, if the camera needs more. */
function speedUpFor(mcu: Mcu, camera: Camera): void {
  const { rcc, peripherals, maxClockHz } = mcu.device;
  const { offset, reset = 0 } = rcc.registers.CFGR!;
  // Twice the DCMI's own limit leaves the DMA time for the L4's copies.
  const wantedHz = 2 * MIN_AHB_CYCLES_PER_PIXEL_CLOCK * camera.pixelClockHz;
  if (mcu.rcc.frequencies.hclkHz >= wantedHz) return;
  if (mcu.bus.read32(peripherals.RCC!.base + offset) === reset) {
    mcu.rcc.configure({ cpuHz: maxClockHz });
  }
}
