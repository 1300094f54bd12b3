import type { ProcessorPort } from '@mcu/core/processor';
import type { Instruction } from '../execute/instruction';
import { ENTRY_COUNT, ENTRY_TABLE } from '../scratch';
import { encodeServices } from './services';
import type { Handover, Translation } from './translation';

/** Past any of these, all translations are dropped and the busy ones are made again. */
const MAX_TRANSLATIONS = 2048;
const MAX_TRANSLATED_INSTRUCTIONS = 200_000;

/** What translated code calls when it needs the interpreter. Both leave TARGET and the fuel to go on with. */
export interface Callbacks {
  /** Executes the instruction of a handover, by its number. */
  interpretOne(handover: number): void;
  /** Goes on from EXIT or TARGET, up to a translation or to the target `until`. */
  fallBack(until: number): void;
}

/** The compiled translations, and the tables by which they find each other. */
export class TranslationStore {
  /** By their number, less one. */
  handovers: Handover[] = [];
  /** Runs translations from TARGET on. */
  readonly enter: () => void;

  private readonly live = new Set<Translation>();
  private readonly table: WebAssembly.Table;
  private readonly entries: Int32Array;
  private readonly imports: WebAssembly.Imports;
  private slots = 0;
  private size = 0;

  /** Throws where the host does not allow WebAssembly to be compiled. */
  constructor(memories: ProcessorPort['memories'], callbacks: Callbacks) {
    const memory = memories.wasm!;
    const table = new WebAssembly.Table({ element: 'anyfunc', initial: MAX_TRANSLATIONS });
    const { exports } = instantiate(encodeServices(), { env: { memory, table, ...callbacks } });
    this.table = table;
    this.enter = exports.enter as () => void;
    this.imports = { env: { ...exports, memory } };
    this.entries = new Int32Array(memories.buffer, ENTRY_TABLE, 2 * ENTRY_COUNT);
    this.unlink(0);
  }

  get full(): boolean {
    return this.slots === MAX_TRANSLATIONS || this.size > MAX_TRANSLATED_INSTRUCTIONS;
  }

  add(bytes: BufferSource, region: Omit<Translation, 'slot' | 'setbacks'>): void {
    const { entry, arrival, instructions, cycles } = region;
    const slot = this.slots++;
    this.table.set(slot, instantiate(bytes, this.imports).exports.run);
    this.size += instructions.length;
    entry.translation = { entry, arrival, instructions, cycles, slot, setbacks: 0 };
    this.live.add(entry.translation);
  }

  /** Lets translated code find it. Entries whose addresses have the same low bits take turns. */
  link({ entry, slot }: Translation): void {
    const index = entry.address & (2 * ENTRY_COUNT - 2);
    this.entries[index] = entry.address | 1;
    this.entries[index + 1] = slot;
  }

  remove(translation: Translation): void {
    const { entry } = translation;
    this.unlink(entry.address);
    entry.translation = undefined;
    entry.heat = 0;
    this.live.delete(translation);
  }

  /** Removes the translations that hold any of these instructions. */
  removeWith(instructions: ReadonlySet<Instruction>): void {
    for (const translation of this.live) {
      if (translation.instructions.some((one) => instructions.has(one))) this.remove(translation);
    }
  }

  clear(): void {
    for (const translation of this.live) this.remove(translation);
    while (this.slots > 0) this.table.set(--this.slots, null);
    this.handovers = [];
    this.size = 0;
  }

  /** An empty entry holds a target that would be looked up in another. */
  private unlink(address: number): void {
    this.entries[address & (2 * ENTRY_COUNT - 2)] = ~address;
  }
}

function instantiate(bytes: BufferSource, imports: WebAssembly.Imports): WebAssembly.Instance {
  return new WebAssembly.Instance(new WebAssembly.Module(bytes), imports);
}
