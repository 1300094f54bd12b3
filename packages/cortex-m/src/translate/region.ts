import { SKIPPED_CYCLES } from '../decode/cycles';
import { ALWAYS, LR, NONE } from '../decode/operation';
import { GUARD_MASK, TARGET } from '../scratch';
import type { Code } from '../wasm/encoding';
import * as wasm from '../wasm/instructions';
import { i32, i64, local } from '../wasm/instructions';
import { isEnd } from './arrange';
import { canSelect, emitInstruction } from './emit/emitters';
import { emitJumpLoad } from './emit/memory';
import { conditionHolds, storeFlags } from './flags';
import type { Node } from './node';
import { Joins } from './joins';
import { DEPTH, FUEL } from './locals';
import { costOf } from './lookahead';
import { Service } from './services';
import { isNegative, loadWord, masked, storeWord } from './words';
import { fuelAfter, knowNothing, type Writer } from './writer';

/** Writes an arranged region's flow of control. Every path ends in a jump or a return. */
export class RegionWriter {
  private readonly joins: Joins;

  constructor(
    private readonly w: Writer,
    private readonly nodes: readonly Node[],
    private readonly fuelNeeds: readonly number[],
  ) {
    this.joins = new Joins(w);
  }

  write(): Code {
    const { w, nodes } = this;
    // A change of privilege ends all translated code, so one check at the entry is enough.
    const guards = nodes.reduce((all, node) => all | node.instruction!.guards, 0);
    w.begin(nodes[0]!);
    if (guards) w.stopIf(masked(loadWord(GUARD_MASK), guards), 'unexplored');
    this.tree(nodes[0]!);
    return w.finish();
  }

  /** A node, and all that it dominates. */
  private tree(node: Node): void {
    const { w, joins } = this;
    this.openLabels(node.afterLoop);
    if (node.body) {
      joins.enterLoop(node);
      w.open(wasm.LOOP, joins.labelOfLoop(node));
    }
    this.openLabels(node.inner);
    this.node(node);
    this.closeLabels(node.inner);
    if (node.body) w.close();
    this.closeLabels(node.afterLoop);
  }

  private openLabels(nodes: readonly Node[]): void {
    for (let index = nodes.length - 1; index >= 0; index--) this.w.open(wasm.BLOCK, nodes[index]);
  }

  private closeLabels(nodes: readonly Node[]): void {
    for (const node of nodes) {
      this.w.close();
      this.joins.meet(node);
      this.tree(node);
    }
  }

  private go(from: Node, to: Node): void {
    const { w } = this;
    if (isEnd(to)) {
      w.begin(to);
      if (to.kind === 'stop') w.stop('unexplored');
      else if (to.it !== 0) w.stop();
      else w.leave(i32.const(to.address | 1));
    } else if (to.order <= from.order) this.joins.jumpBack(to);
    else if (to.labelled) this.joins.jumpForward(to);
    else this.tree(to);
  }

  private node(node: Node): void {
    const { w } = this;
    w.begin(node);
    if (w.known.covered < costOf(node)) {
      const needed = this.fuelNeeds[node.order]!;
      w.stopIf(i64.ltS(local.get(FUEL), i64.const((w.known.cycles + needed) * 2 ** 32)), 'fuel');
      w.known.covered = needed;
    }
    switch (node.kind) {
      case 'plain':
        return this.plain(node);
      case 'interpreted':
        return this.interpreted(node);
      case 'condition':
        w.when(conditionHolds(w.known.flags, node.it >> 4), () => this.go(node, node.taken!));
        w.spend(SKIPPED_CYCLES);
        return this.go(node, node.next!);
      case 'branch':
        return this.branch(node);
      case 'call':
        return this.call(node);
      case 'switch':
        return this.switch(node);
      default:
        return this.indirect(node);
    }
  }

  private plain(node: Node): void {
    const { w } = this;
    const instruction = node.instruction!;
    const condition = node.it === 0 ? ALWAYS : node.it >> 4;
    if (condition < ALWAYS && canSelect(instruction) && !w.setsFlags)
      w.predicate = conditionHolds(w.known.flags, condition);
    emitInstruction(w, instruction);
    w.predicate = undefined;
    w.spend(instruction.cycles);
    this.go(node, node.next!);
  }

  private interpreted(node: Node): void {
    const { w } = this;
    const number = i32.const(w.handover('always'));
    w.emit(storeFlags(w.known.flags));
    w.emit(local.set(FUEL, wasm.call(Service.interpret, local.get(FUEL), number)));
    // If an exception has come, its handler is run like a function that was called from here.
    if (node.next?.it === 0) {
      const until = i32.const(node.next.address | 1);
      const handle = wasm.call(Service.dispatch, local.get(FUEL), until, local.get(DEPTH));
      w.emit(wasm.when(i32.ne(loadWord(TARGET), until), local.set(FUEL, handle)));
    }
    this.resume(node);
  }

  private call(node: Node): void {
    const { w } = this;
    const { op, imm, rm, end } = node.instruction!;
    const target = op === 'bl' ? i32.const(imm | 1) : w.keep(w.get(rm));
    // Only a return may take the top addresses for EXC_RETURN.
    if (op === 'blx') w.stopIf(isNegative(target));
    w.set(LR, i32.const(end | 1));
    w.spend(costOf(node));
    const { flags, cycles, instructions } = w.known;
    w.emit([storeFlags(flags), storeWord(TARGET, target)]);
    const until = [i32.const(end | 1), local.get(DEPTH)];
    w.emit(local.set(FUEL, wasm.call(Service.dispatch, fuelAfter(cycles, instructions), ...until)));
    this.resume(node);
  }

  /** Goes on after other code has run, if that has come back to the next instruction. */
  private resume(node: Node): void {
    const { w } = this;
    const giveUp = wasm.returnWith(local.get(FUEL));
    if (!node.next) return w.emit(giveUp);
    w.emit(wasm.when(i32.ne(loadWord(TARGET), i32.const(node.next.address | 1)), giveUp));
    w.known = knowNothing();
    this.go(node, node.next);
  }

  private branch(node: Node): void {
    const { w } = this;
    const { op, rn, condition, cycles, end } = node.instruction!;
    const take = () => {
      if (op === 'bl') w.set(LR, i32.const(end | 1));
      w.spend(costOf(node));
      this.go(node, node.taken!);
    };
    if (!node.next) return take();
    if (op === 'b') w.when(conditionHolds(w.known.flags, condition), take);
    else w.when(op === 'cbz' ? i32.eqz(w.get(rn)) : w.get(rn), take);
    w.spend(cycles);
    this.go(node, node.next);
  }

  private switch(node: Node): void {
    const { w } = this;
    const { op, rn, rm } = node.instruction!;
    if (op === 'ldr') w.stopIf(i32.ne(w.get(rn), i32.const(node.table)));
    const index = w.get(rm);
    const targets = [...new Set(node.cases)];
    const known = { ...w.known };
    for (let count = 0; count <= targets.length; count++) w.open(wasm.BLOCK);
    const depths = node.cases.map((target) => targets.indexOf(target) + 1);
    w.emit(wasm.brTable(index, depths, 0));
    w.close();
    w.stop();
    for (const target of targets) {
      w.close();
      w.known = { ...known };
      w.spend(costOf(node));
      this.go(node, target);
    }
  }

  private indirect(node: Node): void {
    const { w } = this;
    const instruction = node.instruction!;
    const { op, rn, rm } = instruction;
    let target = op === 'bx' || op === 'jump' ? w.get(rm) : emitJumpLoad(w, instruction);
    if (op === 'jump') {
      target = w.keep(i32.or(rn === NONE ? target : i32.add(target, w.get(rn)), i32.const(1)));
      w.stopIf(isNegative(target));
    }
    w.spend(costOf(node));
    if (!node.taken) return w.leave(target);
    w.when(i32.ne(target, i32.const(node.taken.address | 1)), () => w.leave(target));
    this.go(node, node.taken);
  }
}
