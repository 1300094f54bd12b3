import { UsageError, type Mcu } from '@mcu/core';
import { ALGORITHMS } from '../arithmetic/algorithms';
import { BLOCK_BYTES } from '../arithmetic/words';
import { bytesOf, concat } from './buffers';
import { Session } from './session';
import { HASH_CONTEXT_BYTES, HASH_MODES, HashPhase, type HashMode } from './types';

/**
 * A hash or HMAC that takes its message in pieces of any size. Between calls it keeps its context
 * itself, so any number of them share the one processor. A call that throws has taken nothing.
 */
export interface HashStream {
  update(piece: ArrayBufferView): this;
  /** The digest of all pieces so far, and of `lastPiece`. It leaves the stream as it was. */
  digest(lastPiece?: ArrayBufferView): Uint8Array;
}

const NOTHING = /* @__PURE__ */ new Uint8Array(0);
/** It takes this much to be sure of starting a block. */
const BUFFER_BYTES = BLOCK_BYTES + 4;
/** What is left over from the last piece is topped up to this, so that the rest goes without a copy. */
const HEAD_BYTES = 2 * BLOCK_BYTES;

export class ContextStream implements HashStream {
  private readonly key: Uint8Array | undefined;
  private readonly phase: HashPhase;
  private context: Uint8Array | undefined = undefined;
  /** Never empty once there is a context: DCAL needs a last word, and the DMA a last transfer. */
  private pending: Uint8Array = NOTHING;

  /** @param code - The algorithm's index in ALGORITHMS. */
  constructor(
    private readonly mcu: Mcu,
    private readonly code: number,
    key: Uint8Array | undefined,
    private readonly mode: HashMode | undefined,
  ) {
    if (mode !== undefined && !HASH_MODES.includes(mode)) {
      throw new UsageError(
        'bad-mode',
        `There is no mode ${String(mode)}. Choose from ${HASH_MODES.join(', ')}.`,
      );
    }
    this.key = key?.slice();
    this.phase = key ? HashPhase.HMAC_STEP_2 : HashPhase.PROCESS;
  }

  update(piece: ArrayBufferView): this {
    const bytes = bytesOf(piece, 'The message');
    const total = this.pending.length + bytes.length;
    if (total <= BUFFER_BYTES) {
      this.pending = concat(this.pending, bytes);
      return this;
    }
    const [head, body] = this.split(bytes);
    this.resume((session) => {
      // A context can be saved only where a block has just ended.
      const lead = session.leadBytes();
      const fed = lead + BLOCK_BYTES * Math.floor((total - 1 - lead) / BLOCK_BYTES);
      const fedOfBody = Math.max(0, fed - head.length);
      const context = new Uint8Array(HASH_CONTEXT_BYTES);
      session.send(this.phase, head.subarray(0, fed), false);
      session.send(this.phase, body.subarray(0, fedOfBody), false);
      session.handle.saveContext(context);
      this.context = context;
      this.pending = concat(head.subarray(fed), body.subarray(fedOfBody));
    });
    return this;
  }

  digest(lastPiece: ArrayBufferView = NOTHING): Uint8Array {
    const { key, phase } = this;
    const [head, body] = this.split(bytesOf(lastPiece, 'The message'));
    const output = new Uint8Array(4 * ALGORITHMS[this.code]!.digestWords);
    this.resume((session) => {
      if (body.length > 0) session.send(phase, head, false);
      session.send(phase, body.length > 0 ? body : head, true, key ? undefined : output);
      if (key) session.send(HashPhase.HMAC_STEP_3, key, true, output);
    });
    return output;
  }

  private split(bytes: Uint8Array): [head: Uint8Array, body: Uint8Array] {
    const taken = this.pending.length === 0 ? 0 : HEAD_BYTES - this.pending.length;
    return [concat(this.pending, bytes.subarray(0, taken)), bytes.subarray(taken)];
  }

  private resume(work: (session: Session) => void): void {
    const { key, context } = this;
    Session.run(this.mcu, this.mode, (session) => {
      if (context) session.handle.restoreContext(context);
      else {
        session.handle.begin(this.code, key?.length);
        if (key) session.send(HashPhase.HMAC_STEP_1, key, true);
      }
      work(session);
    });
  }
}
