/** The longest packet, in either direction. */
export const MAX_PACKET_BYTES = 0x4000;

const CTRL_C = '\x03';

/** What arrives over the wire. Text has one character for each byte. */
export interface PacketListener {
  /** An intact packet: its contents, or `undefined` if they were too long to keep. */
  packet(contents: string | undefined): void;
  interrupt(): void;
}

/** The framing of GDB's remote protocol: `$contents#checksum`, acknowledged by `+` or `-`. */
export class PacketLink {
  /** False after QStartNoAckMode. */
  acknowledges = true;
  private state: 'between' | 'contents' | 'checksum' = 'between';
  private contents = '';
  private checksum = '';
  private sum = 0;
  private lastSent = '';

  constructor(
    private readonly write: (bytes: Uint8Array) => void,
    private readonly listener: PacketListener,
  ) {}

  receive(bytes: Uint8Array): void {
    let resent = false;
    for (const byte of bytes) {
      const character = String.fromCharCode(byte);
      if (character === '$') {
        // It is never part of a packet, so it also ends one that was cut short.
        this.state = 'contents';
        this.contents = this.checksum = '';
        this.sum = 0;
      } else if (this.state === 'checksum') {
        this.checksum += character;
        if (this.checksum.length === 2) this.finish();
      } else if (this.state === 'contents') {
        if (character === '#') this.state = 'checksum';
        else this.append(character, byte);
      } else if (character === CTRL_C) {
        this.listener.interrupt();
      } else if (character === '-' && this.acknowledges && !resent) {
        resent = true;
        this.writeText(this.lastSent);
      }
    }
  }

  /** The contents must not hold `$`, `#`, `}` or `*`. */
  send(contents: string): void {
    const sum = bytesOf(contents).reduce((total, byte) => total + byte, 0);
    this.lastSent = `$${contents}#${toHex([sum & 0xff])}`;
    this.writeText(this.lastSent);
  }

  private append(character: string, byte: number): void {
    this.sum = (this.sum + byte) & 0xff;
    if (this.contents.length <= MAX_PACKET_BYTES) this.contents += character;
  }

  private finish(): void {
    this.state = 'between';
    const intact = this.checksum.toLowerCase() === toHex([this.sum]);
    if (this.acknowledges) this.writeText(intact ? '+' : '-');
    if (!intact) return;
    this.listener.packet(this.contents.length > MAX_PACKET_BYTES ? undefined : this.contents);
  }

  private writeText(text: string): void {
    if (text !== '') this.write(bytesOf(text));
  }
}

function bytesOf(text: string): Uint8Array {
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}

/** Two digits for each byte. */
export function toHex(bytes: Iterable<number>): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
}

/** The reverse of `toHex`. */
export function fromHex(digits: string): Uint8Array {
  return Uint8Array.from(digits.match(/../g) ?? [], (pair) => parseInt(pair, 16));
}

/** In binary data, `}` says that the next byte has bit 5 inverted. */
export function fromBinary(data: string): Uint8Array {
  return bytesOf(
    data.replace(/\}(.)/gs, (_, next: string) => String.fromCharCode(next.charCodeAt(0) ^ 0x20)),
  );
}
