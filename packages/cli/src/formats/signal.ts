/** Bytes that can be read in any order, and more than once. */
export interface ByteSource {
  /** For messages. */
  readonly name: string;
  readonly size: number;
  /** Gives fewer bytes at the end. */
  read(position: number, length: number): Uint8Array;
}

/** A stretch of a signal. */
export interface SignalBlock {
  /** The samples of each channel, as fractions of full scale. */
  readonly channels: Float64Array[];
  /** The cells of a table's time column. */
  readonly times?: (number | string)[];
}

/** Sampled channels in a file. Only a block at a time is in memory. */
export interface Signal {
  readonly channelCount: number;
  readonly frames: number;
  readonly sampleRate: number | undefined;
  /** What the user should know about how the file was read. */
  readonly notes: string[];
  blocks(): Iterable<SignalBlock>;
}

/** Turns q1.15 channels into a file: first the blocks, and then the header that goes before them. */
export interface SignalEncoder {
  encode(channels: readonly Int16Array[], times?: SignalBlock['times']): Uint8Array | string;
  finish(): { header: Uint8Array | string; trailer?: Uint8Array };
}

/** 1.0 in q1.15. */
export const Q15_ONE = 0x8000;
export const MAX_CHANNELS = 64;

/** The frames of a block: about as many as one DMA transfer takes, and fewer for many channels. */
export const blockFrames = (channelCount: number): number =>
  Math.min(0xffff, Math.floor(2 ** 19 / channelCount));

export function sourceOfBytes(name: string, bytes: Uint8Array): ByteSource {
  return {
    name,
    size: bytes.length,
    read: (position, length) => bytes.subarray(position, position + length),
  };
}
