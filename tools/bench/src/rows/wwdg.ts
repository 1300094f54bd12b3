import { connectDriver, Mcu } from '@mcu/core';
import { stm32h735 } from '@mcu/core/devices';
import { wwdg, WwdgDriver, WwdgHal2Driver, wwdgRegisters } from '@mcu/wwdg';
import { check, figure, race, type Benchmark, type Result } from '../harness';

const DAY_SECONDS = 86_400;
const PERIOD_MS = 20;
const CALLS = 400_000;

function feedFor(seconds: number): void {
  const mcu = new Mcu(stm32h735, [wwdg]);
  const driver = new WwdgDriver(mcu);
  const main = () => {
    mcu.rcc.configure({ cpuHz: 550e6 });
    driver.start({ min: { ms: 15 }, max: { ms: 25 } });
    for (;;) {
      mcu.advance({ ms: PERIOD_MS });
      driver.refresh();
    }
  };
  mcu.run(main, { for: { s: seconds } });
  const missing = (seconds * 1000) / PERIOD_MS - mcu.model(wwdg).margins.refreshes;
  check(mcu.resets.length === 0 && missing <= 1, 'every refresh was accepted');
}

function day(): Result[] {
  const seconds = race(
    { day: () => feedFor(DAY_SECONDS), tenth: () => feedFor(DAY_SECONDS / 10) },
    { rounds: 3 },
  );
  return [
    {
      work: 'A simulated day of watchdog refreshes every 20 ms, from TypeScript',
      ours: `${figure(seconds.day)} s`,
      peer: `real time ${figure(DAY_SECONDS)} s`,
      value: DAY_SECONDS / seconds.day,
      unit: 'x real time',
      target: { atLeast: 10_000 },
    },
    {
      work: 'Ten times the simulated time of watchdog refreshes',
      ours: `${figure(seconds.day)} s`,
      peer: `a tenth ${figure(seconds.tenth)} s`,
      value: seconds.day / seconds.tenth,
      unit: 'x the time',
      target: { atMost: 11 },
    },
  ];
}

/** HAL2's Refresh is the driver call with the least work beside its check. */
function checks(): Result[] {
  const { CR } = wwdgRegisters;
  const started = (checked: boolean) => {
    const mcu = new Mcu(stm32h735, [wwdg]);
    const driver = new WwdgHal2Driver(mcu, { enableClock: true });
    driver.init();
    driver.start(0, 100);
    mcu.checks.parameters = mcu.checks.states = checked;
    return driver;
  };
  const [on, off, bare] = [started(true), started(false), started(false)];
  const { registers } = connectDriver(bare.mcu, wwdg);
  const reload = registers.get(CR.T);
  const refresh = (driver: WwdgHal2Driver) => {
    for (let call = 0; call < CALLS; call++) driver.refresh();
  };
  const seconds = race(
    {
      on: () => refresh(on),
      off: () => refresh(off),
      bare() {
        for (let call = 0; call < CALLS; call++) registers.modify(CR, CR.T.mask, reload);
      },
    },
    { rounds: 45, warmUps: 5 },
  );
  const counts = [on, off, bare].map(({ mcu }) => mcu.model(wwdg).margins.refreshes);
  check(new Set(counts).size === 1 && counts[0]! > CALLS, 'all three made the same refreshes');
  const perCall = (total: number) => `${figure((total / CALLS) * 1e9)} ns`;
  return (['off', 'on'] as const).map((switched) => ({
    work: `HAL2's watchdog refresh with input checks ${switched}`,
    ours: perCall(seconds[switched]),
    peer: `the same accesses with no driver ${perCall(seconds.bare)}`,
    value: seconds[switched] / seconds.bare,
    unit: 'x the time',
    ...(switched === 'off' && { target: { atMost: 1.05 } }),
  }));
}

const benchmark: Benchmark = () => [...day(), ...checks()];

export default benchmark;
