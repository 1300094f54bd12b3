import type { Cpu, CpuRegister } from '../cpu';

interface GdbRegister {
  readonly feature: string;
  readonly name: string;
  readonly type: string;
  /** The CPU's registers that it is made of, the lowest first. */
  readonly words: readonly CpuRegister[];
}

const POINTERS: Partial<Record<CpuRegister, string>> = {
  sp: 'data_ptr',
  msp: 'data_ptr',
  psp: 'data_ptr',
  pc: 'code_ptr',
};

/** The registers as GDB sees them, in the order of their numbers. It derives S0-S31 from D0-D15. */
export class GdbRegisters {
  private readonly list: readonly GdbRegister[];

  constructor(private readonly cpu: Cpu) {
    const plain = (feature: string, names: readonly CpuRegister[]) =>
      names.map((name) => ({ feature, name, type: POINTERS[name] ?? 'uint32', words: [name] }));
    const general = Array.from({ length: 13 }, (_, number) => `r${number}` as CpuRegister);
    const doubles = Array.from({ length: 16 }, (_, number): GdbRegister => {
      const words = [`s${2 * number}`, `s${2 * number + 1}`] as const;
      return { feature: 'vfp', name: `d${number}`, type: 'ieee_double', words };
    });
    this.list = [
      ...plain('m-profile', [...general, 'sp', 'lr', 'pc', 'xpsr']),
      ...doubles,
      ...plain('vfp', ['fpscr']),
      ...plain('m-system', ['msp', 'psp', 'primask', 'basepri', 'faultmask', 'control']),
    ];
  }

  /** target.xml */
  get description(): string {
    const features = [...new Set(this.list.map(({ feature }) => feature))].map((feature) => {
      const registers = this.list
        .filter((register) => register.feature === feature)
        .map(({ name, type, words }) => {
          return `<reg name="${name}" bitsize="${32 * words.length}" type="${type}"/>`;
        });
      return `<feature name="org.gnu.gdb.arm.${feature}">${registers.join('')}</feature>`;
    });
    const header = '<architecture>arm</architecture><osabi>none</osabi>';
    return `<?xml version="1.0"?><target version="1.0">${header}${features.join('')}</target>`;
  }

  /** The bytes of one register, or of all. Empty if there is none with that number. */
  read(number?: number): Uint8Array {
    const words = Uint32Array.from(this.wordsOf(number), (name) => this.cpu.readRegister(name));
    return new Uint8Array(words.buffer);
  }

  /** False if the bytes do not fit the register, or all of them. */
  write(bytes: Uint8Array, number?: number): boolean {
    const names = this.wordsOf(number);
    if (names.length === 0 || bytes.length !== 4 * names.length) return false;
    const before = new Uint32Array(this.read(number).buffer);
    // SP has two names, and the one that was left alone must not undo a change to the other.
    new Uint32Array(bytes.slice().buffer).forEach((value, index) => {
      if (value !== before[index]) this.cpu.writeRegister(names[index]!, value);
    });
    return true;
  }

  private wordsOf(number: number | undefined): readonly CpuRegister[] {
    if (number === undefined) return this.list.flatMap(({ words }) => words);
    return this.list[number]?.words ?? [];
  }
}
