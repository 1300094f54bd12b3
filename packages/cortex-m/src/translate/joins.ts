import type { Code } from '../wasm/encoding';
import { br, i32, local } from '../wasm/instructions';
import { allFrom, FLAG_GROUPS, storeFlag, type Flags, type FlagSource } from './flags';
import type { Node } from './node';
import { FIRST_REGISTER, FLAG_LEFT, FLAG_PENDING, FLAG_RIGHT, FUEL } from './locals';
import { carriesComparison, loopRegisters, overwrittenFlags } from './lookahead';
import { loadWord, ZERO } from './words';
import { fuelAfter, knowNothing, type Knowledge, type Writer } from './writer';

/** A jump to a label that is not written yet, with room for the code that makes it fit there. */
interface Arrival {
  readonly known: Knowledge;
  readonly fitting: Code[];
}

/** Where paths meet, each must bring registers, flags and fuel into the same state. */
export class Joins {
  private readonly arrivals = new Map<Node, Arrival[]>();
  private readonly loopStarts = new Map<Node, Knowledge>();

  constructor(private readonly writer: Writer) {}

  jumpForward(target: Node): void {
    const { writer } = this;
    const arrival = { known: { ...writer.known }, fitting: [] };
    this.arrivals.set(target, [...(this.arrivals.get(target) ?? []), arrival]);
    writer.emit([arrival.fitting, br(writer.depthOf(target))]);
  }

  /** At a label, once all jumps to it are written: keeps whatever they agree on. */
  meet(node: Node): void {
    const arrivals = this.arrivals.get(node)!;
    const common = { ...arrivals[0]!.known };
    for (const { known } of arrivals) {
      common.cached &= known.cached;
      common.singles &= known.singles;
      common.doubles &= known.doubles;
      common.float &= known.float;
      common.covered = Math.min(common.covered, known.covered);
      for (const group of FLAG_GROUPS) {
        if (known.flags[group] !== common.flags[group]) {
          common.flags = { ...common.flags, [group]: 'stored' };
        }
      }
    }
    common.flags = withoutOrphans(common.flags);
    for (const { known, fitting } of arrivals) fitting.push(fit(known, common, node));
    this.writer.known = common;
  }

  /** Just before a loop's start. Gives what stands for the loop among the writer's labels. */
  enterLoop(header: Node): unknown {
    const { writer } = this;
    const start = { ...knowNothing(), cached: loopRegisters(header.body!) };
    // Nothing in a loop without calls can change the FPU's settings.
    if (start.cached !== 0) start.float = writer.known.float;
    if (carriesComparison(header)) start.flags = allFrom('either');
    writer.emit(fitLoop(writer.known, start, header));
    this.loopStarts.set(header, start);
    writer.known = { ...start };
    return start;
  }

  jumpBack(header: Node): void {
    const { writer } = this;
    const start = this.loopStarts.get(header)!;
    writer.emit([fitLoop(writer.known, start, header), br(writer.depthOf(start))]);
  }
}

/** `conditionHolds` takes N and Z from a difference to mean that all flags come from it. */
function withoutOrphans(flags: Flags): Flags {
  const orphaned = flags.nz === 'difference' && (flags.c !== flags.nz || flags.v !== flags.nz);
  return orphaned ? allFrom('stored') : flags;
}

function fitLoop(from: Knowledge, to: Knowledge, header: Node): Code {
  const allAre = (source: FlagSource) => FLAG_GROUPS.every((group) => from.flags[group] === source);
  if (to.flags.nz !== 'either' || allAre('either')) return fit(from, to, header);
  if (allAre('difference')) {
    return [fit({ ...from, flags: to.flags }, to, header), local.set(FLAG_PENDING, i32.const(1))];
  }
  const cleared = [FLAG_PENDING, FLAG_LEFT, FLAG_RIGHT].map((index) => local.set(index, ZERO));
  return [fit(from, { ...to, flags: allFrom('stored') }, header), cleared];
}

function fit(from: Knowledge, to: Knowledge, node: Node): Code {
  const code: Code[] = [];
  // A flag need not be stored if the fuel is sure to last until it has been replaced.
  const overwritten = overwrittenFlags(node);
  const unseen = from.covered >= overwritten.cycles ? overwritten.groups : [];
  for (const group of FLAG_GROUPS) {
    if (from.flags[group] !== to.flags[group] && !unseen.includes(group)) {
      code.push(storeFlag(from.flags, group));
    }
  }
  for (let missing = to.cached & ~from.cached; missing !== 0; missing &= missing - 1) {
    const register = 31 - Math.clz32(missing & -missing);
    code.push(local.set(FIRST_REGISTER + register, loadWord(register)));
  }
  const [cycles, instructions] = [from.cycles - to.cycles, from.instructions - to.instructions];
  if (cycles !== 0 || instructions !== 0) {
    code.push(local.set(FUEL, fuelAfter(cycles, instructions)));
  }
  return code;
}
