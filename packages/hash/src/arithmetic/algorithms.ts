import { compressMd5 } from './md5';
import { compressSha1 } from './sha1';
import { compressSha256 } from './sha256';

/** An algorithm, by the name that it has in `node:crypto`. */
export type HashAlgorithm = 'md5' | 'sha1' | 'sha224' | 'sha256';

export interface Algorithm {
  readonly name: HashAlgorithm;
  readonly digestWords: number;
  /** How long BUSY is 1 for one block, in AHB cycles. */
  readonly blockCycles: number;
  /** Whether the length in the padding, and the digest, are little-endian. */
  readonly littleEndian: boolean;
  readonly initial: readonly number[];
  /** Takes the 64-byte block at `offset` into the chaining value. */
  compress(chain: Int32Array, message: DataView, offset: number): void;
}

export const CHAIN_WORDS = 8;

/** In the order of CR.ALGO. */
export const ALGORITHMS: readonly Algorithm[] = [
  {
    name: 'sha1',
    digestWords: 5,
    blockCycles: 66,
    littleEndian: false,
    initial: [0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0],
    compress: compressSha1,
  },
  {
    name: 'md5',
    digestWords: 4,
    blockCycles: 50,
    littleEndian: true,
    initial: [0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476],
    compress: compressMd5,
  },
  {
    name: 'sha224',
    digestWords: 7,
    blockCycles: 50,
    littleEndian: false,
    initial: [
      0xc1059ed8, 0x367cd507, 0x3070dd17, 0xf70e5939, 0xffc00b31, 0x68581511, 0x64f98fa7,
      0xbefa4fa4,
    ],
    compress: compressSha256,
  },
  {
    name: 'sha256',
    digestWords: 8,
    blockCycles: 50,
    littleEndian: false,
    initial: [
      0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab,
      0x5be0cd19,
    ],
    compress: compressSha256,
  },
];
