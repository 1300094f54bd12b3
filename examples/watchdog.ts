// Proves that a main loop feeds its watchdog in time, then slows the loop down until it does not.
import { formatSeconds, Mcu } from '@mcu/core';
import { stm32g474 } from '@mcu/core/devices';
import { wwdg, WwdgDriver } from '@mcu/wwdg';

function runForAnHour(slowestJobMs: number): Mcu {
  const mcu = new Mcu(stm32g474, [wwdg]);
  const watchdog = new WwdgDriver(mcu);
  const main = () => {
    // After a watchdog reset, stay in a safe state.
    if (mcu.rcc.resetFlags().includes('wwdg')) return;
    mcu.rcc.configure({ cpuHz: 170e6 });
    watchdog.start({ min: { ms: 15 }, max: { ms: 25 } });
    for (let pass = 1; ; pass++) {
      mcu.advance({ ms: pass % 10_000 === 0 ? slowestJobMs : 20 });
      watchdog.refresh();
    }
  };
  mcu.run(main, { for: { s: 3600 } });
  return mcu;
}

for (const slowestJobMs of [24, 28]) {
  const mcu = runForAnHour(slowestJobMs);
  const { refreshes, lateMarginSeconds = 0 } = mcu.model(wwdg).margins;
  console.log(
    `Slowest job ${slowestJobMs} ms: ${refreshes} refreshes, ${mcu.resets.length} resets, margin ${formatSeconds(lateMarginSeconds)}`,
  );
  for (const { code, time, message } of mcu.diagnostics) {
    console.log(`  [${code}] at ${formatSeconds(time)}: ${message}`);
  }
}
