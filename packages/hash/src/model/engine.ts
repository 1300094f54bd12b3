import type { Register, RegisterBank } from '@mcu/core';
import { ALGORITHMS, CHAIN_WORDS, type Algorithm } from '../arithmetic/algorithms';
import {
  BLOCK_BITS,
  BLOCK_BYTES,
  BYTE_DATA,
  BLOCK_WORDS,
  reverseBytes,
  swap,
  truncate,
} from '../arithmetic/words';
import { contextLayout, Step } from './context';

const { CORE, LENGTH, CHAIN, FIFO, INNER } = contextLayout;

const INNER_PAD = 0x36363636;
const OUTER_PAD = 0x5c5c5c5c;
/** The padding ends with the message's length in this many bits. */
const LENGTH_BITS = 64;
/** The manual's figure for the end of an HMAC key, in block times. */
const KEY_BLOCKS = 2.5;

/** The calculations, without their timing. Between calls, all that it knows is in the CSR words. */
export class Engine {
  private readonly chain = new Int32Array(CHAIN_WORDS);
  private readonly block = new Int32Array(BLOCK_WORDS);
  private readonly blockBytes = new DataView(new ArrayBuffer(BLOCK_BYTES));

  constructor(private readonly bank: RegisterBank) {}

  get algorithm(): Algorithm {
    return ALGORITHMS[this.bank.get(CORE.ALGO)]!;
  }

  get takesKey(): boolean {
    const step = this.bank.get(CORE.STEP);
    return step === Step.INNER_KEY || step === Step.OUTER_KEY;
  }

  /** The bits of this step that have left the FIFO. Inexact beyond 2^53. */
  get hashedBits(): number {
    return this.bank.read(LENGTH, 1) * 2 ** 32 + this.bank.read(LENGTH, 0);
  }

  /** What HR shows. */
  digestWord(index: number): number {
    if (this.bank.get(CORE.STEP) !== Step.DONE) return 0;
    return this.outputWord(this.bank.read(CHAIN, index), index);
  }

  begin(): void {
    this.restart();
    this.store(CHAIN, this.chain);
    this.bank.set(CORE.STEP, this.bank.isSet(CORE.MODE) ? Step.INNER_KEY : Step.MESSAGE);
  }

  /** Hashes the full FIFO. */
  absorbFifo(): void {
    this.load(CHAIN, this.chain);
    this.load(FIFO, this.block);
    this.absorb();
    this.store(CHAIN, this.chain);
  }

  /** Hashes whole blocks as if their words had gone through DIN and the FIFO one by one. */
  absorbRun(words: DataView, dataType: number): void {
    const { chain, block } = this;
    // Bytes in memory are the message as it stands, so only what the FIFO is left with needs a copy.
    const unswapped = dataType === BYTE_DATA ? words.byteLength - BLOCK_BYTES : 0;
    this.load(CHAIN, chain);
    compressUpTo(unswapped, this.algorithm, chain, words);
    for (let offset = unswapped; offset < words.byteLength; offset += BLOCK_BYTES) {
      for (let index = 0; index < BLOCK_WORDS; index++) {
        block[index] = swap(words.getInt32(offset + 4 * index, true), dataType);
      }
      this.compressBlock();
    }
    this.count(8 * words.byteLength);
    this.store(CHAIN, chain);
    this.store(FIFO, block);
  }

  /** How long `close` takes. */
  closingCycles(bits: number): number {
    const padded = bits < BLOCK_BITS - LENGTH_BITS ? 1 : 2;
    const hashesKey = this.bank.get(CORE.STEP) === Step.OUTER_KEY && this.bank.isSet(CORE.LKEY);
    const blocks = this.takesKey ? KEY_BLOCKS + (hashesKey ? padded : 0) : padded;
    return blocks * this.algorithm.blockCycles;
  }

  /** Ends a key or the message with the first `bits` of the FIFO, and goes to the next step. */
  close(bits: number): void {
    const { bank, chain, block } = this;
    const step = bank.get(CORE.STEP);
    let next: number = Step.DONE;
    this.load(CHAIN, chain);
    this.load(FIFO, block);
    if (step === Step.INNER_KEY) {
      this.startWithKey(bits, INNER_PAD);
      next = Step.MESSAGE;
    } else if (step === Step.OUTER_KEY) {
      this.startWithKey(bits, OUTER_PAD);
      this.load(INNER, block);
      this.pad(32 * this.algorithm.digestWords);
    } else {
      this.pad(bits);
      if (step === Step.MESSAGE && bank.isSet(CORE.MODE)) {
        this.digestToBlock();
        this.store(INNER, block);
        this.restart();
        next = Step.OUTER_KEY;
      }
    }
    this.store(CHAIN, chain);
    bank.set(CORE.STEP, next);
  }

  /** RFC 2104: a new hash begins with the key, or a long key's digest, as one masked block. */
  private startWithKey(bits: number, mask: number): void {
    if (this.bank.isSet(CORE.LKEY)) {
      this.pad(bits);
      this.digestToBlock();
    } else truncate(this.block, bits);
    for (let index = 0; index < BLOCK_WORDS; index++) this.block[index]! ^= mask;
    this.restart();
    this.absorb();
  }

  /** Appends a 1 bit, zeros and the length to the first `bits` of the block, and hashes that. */
  private pad(bits: number): void {
    const { bank, block } = this;
    const { littleEndian } = this.algorithm;
    this.count(bits);
    truncate(block, bits);
    if (bits < BLOCK_BITS) block[bits >> 5]! |= 1 << (31 - (bits % 32));
    if (bits >= BLOCK_BITS - LENGTH_BITS) {
      this.compressBlock();
      block.fill(0);
      if (bits === BLOCK_BITS) block[0] = 1 << 31;
    }
    const [low, high] = [bank.read(LENGTH, 0), bank.read(LENGTH, 1)];
    block.set(
      littleEndian ? [reverseBytes(low), reverseBytes(high)] : [high, low],
      BLOCK_WORDS - 2,
    );
    this.compressBlock();
  }

  private absorb(): void {
    this.compressBlock();
    this.count(BLOCK_BITS);
  }

  private compressBlock(): void {
    for (let index = 0; index < BLOCK_WORDS; index++) {
      this.blockBytes.setInt32(4 * index, this.block[index]!);
    }
    this.algorithm.compress(this.chain, this.blockBytes, 0);
  }

  private restart(): void {
    this.chain.fill(0).set(this.algorithm.initial);
    this.bank.write(LENGTH, 0, 0);
    this.bank.write(LENGTH, 0, 1);
  }

  private count(bits: number): void {
    const low = this.bank.read(LENGTH, 0) + bits;
    this.bank.write(LENGTH, low >>> 0, 0);
    this.bank.write(LENGTH, this.bank.read(LENGTH, 1) + Math.floor(low / 2 ** 32), 1);
  }

  private digestToBlock(): void {
    this.block.fill(0).set(this.chain.map((word, index) => this.outputWord(word, index)));
  }

  private outputWord(chainWord: number, index: number): number {
    const { digestWords, littleEndian } = this.algorithm;
    if (index >= digestWords) return 0;
    return littleEndian ? reverseBytes(chainWord) : chainWord;
  }

  private load(register: Register, words: Int32Array): void {
    for (let index = 0; index < register.count; index++) {
      words[index] = this.bank.read(register, index);
    }
  }

  private store(register: Register, words: Int32Array): void {
    for (let index = 0; index < register.count; index++) {
      this.bank.write(register, words[index]!, index);
    }
  }
}

/** The hot loop stands alone: compiled in mid-run with code after it, it would be thrown away at each exit. */
function compressUpTo(
  end: number,
  { compress }: Algorithm,
  chain: Int32Array,
  message: DataView,
): void {
  for (let offset = 0; offset < end; offset += BLOCK_BYTES) compress(chain, message, offset);
}
