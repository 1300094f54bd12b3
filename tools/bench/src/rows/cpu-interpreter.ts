import { readFileSync } from 'node:fs';
import { Mcu } from '@mcu/core';
import { stm32f417 } from '@mcu/core/devices';
import { cortexM, loadImage } from '@mcu/cortex-m';
import { RP2040 } from 'rp2040js';
import { buildWorkload } from '../firmware';
import { check, figure, race, type Benchmark } from '../harness';

const WORKLOADS = { library: 6, control: 150, signal: 4, integer: 60 };
const RP2040_FLASH = 0x10000000;

/** Both give the number of instructions up to the semihosting call that prints the checksum. */
function interpret(elf: Uint8Array): number {
  const mcu = new Mcu(stm32f417, [cortexM]);
  const cpu = mcu.model(cortexM);
  let printed = false;
  cpu.onConsole(() => (printed = true));
  cpu.boot(loadImage(elf), { engine: 'interpreter', skipIdle: false });
  mcu.waitUntil('the checksum', () => printed, { s: 3600 });
  return cpu.instructions;
}

function interpretOnPeer(elf: Uint8Array): number {
  const chip = new RP2040();
  const { core } = chip;
  for (const { address, bytes } of loadImage(elf).segments) {
    chip.flash.set(bytes, address - RP2040_FLASH);
  }
  core.SP = chip.readUint32(RP2040_FLASH);
  core.PC = chip.readUint32(RP2040_FLASH + 4) & ~1;
  let printed = false;
  let instructions = 0;
  chip.onBreak = () => (printed = true);
  for (; !printed; instructions++) core.executeInstruction();
  return instructions;
}

const cpuInterpreter: Benchmark = () => {
  const build = (flashBase?: number) =>
    Object.entries(WORKLOADS).map(([name, rounds]) =>
      readFileSync(buildWorkload(name, { rounds, core: 'm0', flashBase })),
    );
  const [ourImages, peerImages] = [build(), build(RP2040_FLASH)];
  const total = (counts: number[]) => counts.reduce((sum, count) => sum + count);
  const instructions = { ours: 0, peer: 0 };
  const seconds = race(
    {
      ours: () => (instructions.ours = total(ourImages.map(interpret))),
      peer: () => (instructions.peer = total(peerImages.map(interpretOnPeer))),
    },
    { rounds: 3 },
  );
  check(Math.abs(instructions.ours / instructions.peer - 1) < 0.01, 'both do the same work');
  const [ours, peer] = [instructions.ours / seconds.ours, instructions.peer / seconds.peer];
  return [
    {
      work: 'The interpreter alone, on the compute firmware built for a Cortex-M0+',
      ours: `${figure(ours / 1e6)} million instructions/s`,
      peer: `rp2040js ${figure(peer / 1e6)} million/s`,
      value: ours / peer,
      unit: 'x rp2040js',
      target: { atLeast: 2 },
    },
  ];
};

export default cpuInterpreter;
