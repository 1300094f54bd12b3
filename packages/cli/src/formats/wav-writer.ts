import { UsageError } from '@mcu/hal';
import type { SignalEncoder } from './signal';
import { PCM_16, WavTag, type WavFormat } from './wav-samples';

/** What follows the format tag in the extensible format's GUID. */
const GUID_TAIL = Buffer.from('000000001000800000aa00389b71', 'hex');
/** Lengths have 32 bits, and the header needs some of them. */
const MAX_DATA_BYTES = 2 ** 32 - 256;

/** A whole 16-bit WAV file. The channels have one length. */
export function encodeWav(channels: readonly Int16Array[], sampleRate: number): Uint8Array {
  const format = { codec: PCM_16, channelCount: channels.length, sampleRate };
  return Buffer.concat([header(format, channels[0]!.length), interleave(format, channels)]);
}

/** Refuses at once what a WAV file cannot hold. */
export function wavEncoder(format: WavFormat, frames: number): SignalEncoder {
  const bytes = frames * format.channelCount * format.codec.bytes;
  if (bytes > MAX_DATA_BYTES) {
    throw new UsageError(
      'too-large',
      'The output would be larger than the 4 GiB that a WAV file can hold.',
    );
  }
  return {
    encode: (channels) => interleave(format, channels),
    finish: () => ({ header: header(format, frames), trailer: new Uint8Array(bytes % 2) }),
  };
}

function interleave({ codec }: WavFormat, channels: readonly Int16Array[]): Uint8Array {
  const frameBytes = channels.length * codec.bytes;
  const view = new DataView(new ArrayBuffer(channels[0]!.length * frameBytes));
  channels.forEach((samples, channel) => {
    for (let n = 0; n < samples.length; n++) {
      codec.write(view, n * frameBytes + channel * codec.bytes, samples[n]!);
    }
  });
  return new Uint8Array(view.buffer);
}

function header(
  { codec, channelCount, sampleRate, channelMask }: WavFormat,
  frames: number,
): Uint8Array {
  const frameBytes = channelCount * codec.bytes;
  const dataBytes = frames * frameBytes;
  const isFloat = codec.tag === WavTag.FLOAT;
  const extension =
    channelMask === undefined
      ? isFloat
        ? [uint(2, 0)]
        : []
      : [
          uint(2, 22),
          uint(2, 8 * codec.bytes),
          uint(4, channelMask),
          uint(2, codec.tag),
          GUID_TAIL,
        ];
  const format = Buffer.concat([
    uint(2, channelMask === undefined ? codec.tag : WavTag.EXTENSIBLE),
    uint(2, channelCount),
    uint(4, sampleRate),
    uint(4, Math.min(sampleRate * frameBytes, 0xffffffff)),
    uint(2, frameBytes),
    uint(2, 8 * codec.bytes),
    ...extension,
  ]);
  const chunks = Buffer.concat([
    Buffer.from('WAVE'),
    chunkHeader('fmt ', format.length),
    format,
    ...(isFloat ? [chunkHeader('fact', 4), uint(4, frames)] : []),
    chunkHeader('data', dataBytes),
  ]);
  return Buffer.concat([chunkHeader('RIFF', chunks.length + dataBytes + (dataBytes % 2)), chunks]);
}

function chunkHeader(id: string, length: number): Uint8Array {
  return Buffer.concat([Buffer.from(id), uint(4, length)]);
}

function uint(bytes: number, value: number): Uint8Array {
  const buffer = Buffer.alloc(bytes);
  buffer.writeUIntLE(value, 0, bytes);
  return buffer;
}
