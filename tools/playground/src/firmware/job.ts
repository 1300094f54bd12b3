import { bootFirmware, createMcu, MAX_IMAGE_BYTES, McuError, usart, UsageError } from '@mcu/hal';
import type { CpuRegister, Diagnostic, Firmware, PinLevel, RegisterValue } from '@mcu/hal';
import type { Link } from '../worker/job';
import { PinHistory, type PinState } from './pin-history';

/** An ELF, HEX or BIN file, and the chip that it was built for. */
export interface FirmwareInput {
  readonly file: File;
  readonly chip: string;
}

/** What the page can do to running firmware. */
export type FirmwareCommand =
  | { readonly kind: 'pause'; readonly paused: boolean }
  | { readonly kind: 'reset' }
  | { readonly kind: 'inspect'; readonly block: string }
  | { readonly kind: 'send'; readonly uart: string; readonly text: string }
  | { readonly kind: 'drive'; readonly pin: string; readonly level: PinLevel }
  | { readonly kind: 'watch'; readonly pin: string };

/** The firmware and its chip, as they are now. */
export interface FirmwareState {
  readonly time: number;
  readonly instructions: number;
  readonly cpuHz: number;
  /** Its faults and resets, and last what it is doing. */
  readonly story: readonly string[];
  /** The end of what it has printed. */
  readonly output: string;
  /** The UARTs that it has switched on. */
  readonly uarts: readonly string[];
  readonly pins: readonly PinState[];
  readonly allPins: readonly string[];
  /** What can be inspected. */
  readonly blocks: readonly string[];
  readonly registers: readonly RegisterValue[];
  readonly diagnostics: readonly Diagnostic[];
}

/** The page is told the state this often. */
const UPDATE_MS = 80;
const SLICE = { us: 500 };
const SHOWN_CHARACTERS = 20_000;
const CPU = 'CPU';
const CORE_BLOCKS = ['NVIC', 'SCB', 'SysTick'];
const CPU_REGISTERS = [
  ...['pc', 'lr', 'sp', 'xpsr'],
  ...Array.from({ length: 13 }, (_, number) => `r${number}`),
  ...['primask', 'basepri', 'control'],
] as CpuRegister[];

/** Runs firmware no faster than real time, until another job replaces it. */
export async function runFirmware(
  input: FirmwareInput,
  link: Link<FirmwareState, FirmwareCommand>,
): Promise<void> {
  const board = await boot(input);
  const { mcu } = board.firmware;
  for (let first = true; ; first = false) {
    const startedAt = performance.now();
    const spentMs = () => performance.now() - startedAt;
    const commands = link.takeCommands();
    for (const command of commands) board.obey(command);
    const until = board.paused ? 0 : mcu.time + UPDATE_MS / 1000;
    while (mcu.time < until && spentMs() < UPDATE_MS) mcu.advance(SLICE);
    if (first || !board.paused || commands.length > 0) link.show(board.state());
    await link.rest(UPDATE_MS - spentMs());
  }
}

async function boot({ file, chip }: FirmwareInput): Promise<Board> {
  const refuse = (reason: string) =>
    new UsageError('bad-image', `Cannot run ${file.name}. ${reason}`);
  if (file.size > MAX_IMAGE_BYTES) throw refuse(`It is larger than ${MAX_IMAGE_BYTES >> 20} MiB.`);
  const image = new Uint8Array(await file.arrayBuffer());
  try {
    return new Board(bootFirmware(createMcu(chip), image));
  } catch (error) {
    throw error instanceof McuError ? refuse(error.message) : error;
  }
}

/** The firmware, with all that is wired to it. */
class Board {
  paused = false;
  private block = CPU;
  private readonly blocks: string[];
  private readonly pins: PinHistory;

  constructor(readonly firmware: Firmware) {
    const { mcu } = firmware;
    this.pins = new PinHistory(mcu);
    const modelled = [...CORE_BLOCKS, ...Object.keys(mcu.device.peripherals).sort()].filter(
      (name) => mcu.modelled.includes(name),
    );
    this.blocks = [CPU, ...modelled];
  }

  obey(command: FirmwareCommand): void {
    const { firmware } = this;
    switch (command.kind) {
      case 'pause':
        this.paused = command.paused;
        return;
      case 'inspect':
        if (this.blocks.includes(command.block)) this.block = command.block;
        return;
      case 'reset':
        return firmware.mcu.reset();
      case 'send':
        return firmware.uart(command.uart).send(command.text);
      case 'drive':
        return firmware.pin(command.pin).drive(command.level);
      case 'watch':
        return this.pins.include(command.pin);
    }
  }

  state(): FirmwareState {
    const { firmware, block, blocks } = this;
    const { mcu, cpu } = firmware;
    return {
      time: mcu.time,
      instructions: cpu.instructions,
      cpuHz: mcu.rcc.frequencies.cpuHz,
      story: firmware.explain(),
      output: firmware.output.slice(-SHOWN_CHARACTERS),
      uarts: Object.entries(mcu.device.peripherals)
        .filter(([name, { type }]) => type === usart.type && firmware.uart(name).baudRate > 0)
        .map(([name]) => name),
      pins: this.pins.read(),
      allPins: this.pins.names,
      blocks,
      registers:
        block === CPU
          ? CPU_REGISTERS.map((name) => ({
              block,
              name,
              address: 0,
              value: cpu.readRegister(name),
              fields: {},
            }))
          : mcu.inspect(block),
      diagnostics: mcu.diagnostics,
    };
  }
}
