import type { Dice } from './dice';
import { compareForms, compoundForms, fpv4Forms, fpv5Forms, integerForms } from './forms';
import { fpscrOperand } from './operands';

/** The memory that sequences may use. The stack pointer is at its start. sequences.c agrees. */
export const ARENA = { address: 0x20010000, bytes: 256 } as const;

const REGISTERS = [...Array.from({ length: 13 }, (_, number) => `r${number}`), 'lr'];
const LOW_REGISTERS = REGISTERS.slice(0, 8);
const floatRegisters = (letter: string) =>
  Array.from({ length: letter === 's' ? 32 : 16 }, (_, number) => `${letter}${number}`);
/** Each is next to its opposite. */
const CONDITIONS = 'eq ne cs cc mi pl vs vc hi ls ge lt gt le'.split(' ');
/** The longest transfer, up or down from its address. */
const MULTIPLE_BYTES = 64;

/** What is fixed while one form is filled in. */
interface Scope {
  readonly form: string;
  readonly inItBlock: boolean;
  readonly depth: number;
  readonly float: 's' | 'd';
  readonly chosen: Map<string, string>;
  /** Registers that an enclosing loop or call relies on. */
  kept: readonly string[];
}

/** Fills in the forms at random, which gives lines of assembly. */
export class Writer {
  readonly groups: readonly string[];
  /** The forms that have been used. */
  readonly used = new Set<string>();
  readonly forms: Readonly<Record<string, readonly string[]>>;
  private readonly simpleForms: readonly string[];
  private labels = 0;

  constructor(
    private readonly dice: Dice,
    private readonly hasFpv5: boolean,
  ) {
    const simple = { ...integerForms, ...fpv4Forms, ...(hasFpv5 && fpv5Forms) };
    this.simpleForms = Object.values(simple).flat();
    this.forms = { ...simple, ...compoundForms };
    this.groups = Object.keys(this.forms);
  }

  /** One form, from the named group or any. */
  write(group = this.dice.pick(this.groups), depth = 0, kept: readonly string[] = []): string[] {
    const possible = this.forms[group]!.filter(
      (form) => !(kept.includes('lr') && /\b(bl|blx) /.test(form)),
    );
    if (possible.length === 0) return this.write(undefined, depth, kept);
    return this.fill(this.dice.pick(possible), depth, kept, false);
  }

  private fill(form: string, depth: number, kept: readonly string[], inItBlock: boolean): string[] {
    const { dice } = this;
    this.used.add(form);
    const float = this.hasFpv5 && dice.oneIn(2) ? 'd' : 's';
    const scope: Scope = { form, inItBlock, depth, float, chosen: new Map(), kept };
    const label = this.labels++;
    return form
      .replace(/^!/, '')
      .replace(/\(([^()]*)\)/g, (_, choices: string) => dice.pick(choices.split('|')))
      .replace(/\{n=([^}]*)\}/, (_, range: string) => {
        scope.chosen.set('n', this.field(range, scope));
        return '{n}';
      })
      .replace(/@(\w)/g, `.L${label}$1`)
      .replace(/<<(.*?)>>/g, '($1)')
      .replace(/\{([^}]*)\}/g, (_, name: string) => this.field(name, scope))
      .replace(/<(.*?)>/g, '{$1}')
      .replace(/(\w+)=(\d+)/g, (_, register: string, value: string) => {
        const [low, high] = [Number(value) & 0xffff, Number(value) >>> 16];
        return `movw ${register}, #${low}; movt ${register}, #${high}`;
      })
      .split('; ');
  }

  private field(name: string, scope: Scope): string {
    const { dice } = this;
    const range = /^(-?\d+)\.\.(-?\d+)(?:\/(\d+))?$/.exec(name);
    if (range) {
      const step = Number(range[3] ?? 1);
      const [low, high] = [Number(range[1]) / step, Number(range[2]) / step];
      return String(step * (dice.oneIn(4) ? dice.pick([low, high]) : dice.between(low, high)));
    }
    if (/^[rlsdf]\d?$/.test(name)) return this.register(name, scope);
    if (name.startsWith('keep ')) {
      scope.kept = [...scope.kept, scope.chosen.get(name.slice(5)) ?? 'lr'];
      return '';
    }
    if (/list|^\d /.test(name)) return this.list(name, scope);
    const nested = (form: string) => this.fill(form, scope.depth, scope.kept, false).join('; ');
    switch (name) {
      case 'n':
        return scope.chosen.get(name)!;
      case 'S':
        return scope.inItBlock ? '' : 's';
      case '.f':
        return scope.float === 's' ? '.f32' : '.f64';
      case 'align4':
        return '';
      case 'address':
      case 'address-n': {
        const alignment = scope.form.includes('{align4}') ? 4 : dice.pick([1, 2, 4, 4]);
        const offset = dice.between(MULTIPLE_BYTES, ARENA.bytes - MULTIPLE_BYTES) & -alignment;
        const bias = name === 'address' ? 0 : Number(scope.chosen.get('n'));
        return String(ARENA.address + offset - bias);
      }
      case 'constant': {
        const byte = dice.pick([0, 1, 0x80, 0xff, dice.between(0, 255), dice.between(0, 255)]);
        const factor = dice.pick([1, 0x10001, 0x1000100, 0x1010101, 0x1000000, 0]);
        return String(byte * (factor || 2 ** dice.between(1, 24)));
      }
      case 'float constant':
        return (dice.pick([1, -1]) * dice.between(16, 31) * 2 ** dice.between(-7, 0)).toFixed(7);
      case 'shift': {
        const amount = dice.pick([1, 31, dice.between(1, 31), dice.between(1, 31)]);
        const by = `, ${dice.pick(['lsl', 'lsr', 'asr', 'ror'])} #${amount}`;
        return dice.pick(['', '', by, by, by, by, ', rrx', ', lsr #32', ', asr #32']);
      }
      case 'field': {
        const lowest = dice.pick([0, dice.between(0, 31), dice.between(0, 31)]);
        return `#${lowest}, #${dice.pick([32 - lowest, dice.between(1, 32 - lowest)])}`;
      }
      case 's pair': {
        const first = dice.between(0, 30);
        return `s${first}, s${first + 1}`;
      }
      case 'fpscr':
        return String(fpscrOperand(dice));
      case 'condition':
        if (!scope.chosen.has(name) || !scope.form.includes('it {')) {
          scope.chosen.set(name, dice.pick(CONDITIONS));
        }
        return scope.chosen.get(name)!;
      case 'compare':
        return nested(dice.pick(compareForms));
      case 'one':
        return nested(dice.pick(this.simpleForms));
      case 'code':
        if (scope.depth === 2) return this.field('one', scope);
        return Array.from({ length: dice.between(1, 4) }, () =>
          this.write(undefined, scope.depth + 1, scope.kept).join('; '),
        ).join('; ');
      case 'it block':
        return this.itBlock(scope).join('; ');
    }
    throw new Error(`Unknown field {${name}} in "${scope.form}".`);
  }

  private register(name: string, { chosen, kept, float }: Scope): string {
    const known = chosen.get(name);
    if (known) return known;
    const letter = name[0] === 'f' ? float : name[0]!;
    const all =
      letter === 'r' ? REGISTERS : letter === 'l' ? LOW_REGISTERS : floatRegisters(letter);
    const taken = name.length === 1 ? kept : [...kept, ...chosen.values()];
    const free = all.filter((register) => !taken.includes(register));
    // A few registers get most of the use, so that results feed each other.
    const register = this.dice.pick(this.dice.oneIn(2) ? free.slice(0, 4) : free);
    if (name.length > 1) chosen.set(name, register);
    return register;
  }

  private list(name: string, { chosen, kept }: Scope): string {
    const { dice } = this;
    if (name.includes('float')) {
      const [letter, words] = dice.pick([['s', 1] as const, ['d', 2] as const]);
      const count = name[0] === '4' ? 4 / words : dice.between(1, MULTIPLE_BYTES / 4 / words);
      const first = dice.between(0, 32 / words - count);
      return floatRegisters(letter)
        .slice(first, first + count)
        .join(', ');
    }
    const base = chosen.get('r1') ?? chosen.get('l1');
    const all = name.includes('low') ? LOW_REGISTERS : REGISTERS;
    const free = all.filter((register) => register !== base && !kept.includes(register));
    const count = parseInt(name, 10) || dice.between(name.includes('low') ? 1 : 2, free.length);
    while (free.length > count) free.splice(dice.between(0, free.length - 1), 1);
    if (name.includes('with base')) free.push(base!);
    return all.filter((register) => free.includes(register)).join(', ');
  }

  /** Only the first instruction may need preparing, which happens before the IT. */
  private itBlock({ depth, kept }: Scope): string[] {
    const { dice } = this;
    const condition = dice.between(0, CONDITIONS.length - 1);
    const elses = Array.from({ length: dice.between(1, 4) }, (_, n) => n > 0 && dice.oneIn(2));
    return elses.flatMap((isElse, index) => {
      const forms = this.simpleForms.filter(
        (form) => form[0] !== '!' && (index === 0 || !form.includes(';')),
      );
      const filled = this.fill(dice.pick(forms), depth, kept, true);
      const last = filled.pop()!.replace(/^\w+/, `$&${CONDITIONS[condition ^ Number(isElse)]}`);
      const it = `i${elses.map((other) => (other ? 'e' : 't')).join('')} ${CONDITIONS[condition]}`;
      return index === 0 ? [...filled, it, last] : [last];
    });
  }
}
