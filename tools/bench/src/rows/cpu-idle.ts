import { readFileSync } from 'node:fs';
import { createMcu, cortexM, loadImage } from '@mcu/hal';
import { buildWorkload } from '../firmware';
import { check, figure, race, type Benchmark } from '../harness';

const CPU_HZ = 168e6;
const SIMULATED_SECONDS = 200;

const cpuIdle: Benchmark = () => {
  const options = { rounds: 10 * SIMULATED_SECONDS, flags: [`-DCPU_HZ=${CPU_HZ}`] };
  const image = loadImage(readFileSync(buildWorkload('delay', options)));
  const { wait } = race({
    wait() {
      const mcu = createMcu('stm32f417');
      const cpu = mcu.model(cortexM);
      mcu.rcc.configure({ cpuHz: CPU_HZ });
      cpu.boot(image);
      mcu.waitUntil('the firmware to end', () => cpu.stopped, { s: 2 * SIMULATED_SECONDS });
      check(Math.abs(mcu.time - SIMULATED_SECONDS) < 0.01, 'the delays take their time');
    },
  });
  return [
    {
      work: 'Firmware that waits as `HAL_Delay` does, at 168 MHz with a 1 kHz tick',
      ours: `${figure(1000 * wait)} ms`,
      peer: `${SIMULATED_SECONDS} s simulated`,
      value: SIMULATED_SECONDS / wait,
      unit: 'x real time',
      target: { atLeast: 100 },
    },
  ];
};

export default cpuIdle;
