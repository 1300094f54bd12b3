import type { DmaTransfer, PeripheralContext } from '@mcu/core';

/** The diagnostics, each with its cause and its cure. */
export class Mistakes {
  constructor(private readonly context: PeripheralContext) {}

  earlyDigest(): void {
    this.context.report(
      'hash-early-digest',
      'HASH.HR was read before the digest was complete. Wait for SR.DCIS, not for BUSY to be 0. ' +
        'With CR.MODE set, DCIS comes only after the key, the message and the key again.',
    );
  }

  contextInMidBlock(readsZero: boolean): void {
    this.context.report(
      'hash-context-mid-block',
      () =>
        `HASH's context was saved in mid-block${readsZero ? ', when every CSR of this chip reads 0' : ''}, so the job may not resume correctly. ` +
        'Write words until a block starts (17 at first, then 16), wait for SR.DINIS, and then save.',
    );
  }

  dcalAfterMdmat(): void {
    this.context.report(
      'hash-dcal-after-mdmat',
      'HASH.STR.DCAL was set after a DMA transfer that ended with CR.MDMAT set, so the last word is hashed twice. ' +
        'Clear MDMAT before the last transfer, which then starts the digest itself.',
    );
  }

  checkTransfer({ name, peripheralBytes, memoryBytes, packs }: DmaTransfer): void {
    if (peripheralBytes === 4 && (memoryBytes === 4 || packs)) return;
    const cause =
      peripheralBytes < 4
        ? `writes ${8 * peripheralBytes}-bit items to HASH.DIN, which takes only words`
        : `widens each ${8 * memoryBytes}-bit item to a word of its own, so HASH gets zeros between them`;
    this.context.report(
      'hash-narrow-dma',
      `${name} ${cause}. Set both of its data sizes to a word.`,
    );
  }

  wrongLkey(lkey: boolean): void {
    this.context.report(
      'hash-wrong-lkey',
      `HASH got an HMAC key of ${lkey ? '64 bytes or fewer with' : 'more than 64 bytes without'} CR.LKEY, so the result is not RFC 2104's. ` +
        'Set LKEY, in the write that sets INIT, for keys of more than 64 bytes and for no others.',
    );
  }

  noInit(): void {
    this.context.report(
      'hash-no-init',
      'HASH got data or DCAL with no message begun, so no valid digest follows. Set CR.INIT before every message.',
    );
  }
}
