import { connectDriver, Mcu } from '@mcu/core';
import { stm32g474 } from '@mcu/core/devices';
import { fmac, fmacRegisters } from '@mcu/fmac';
import { Func } from '../src/registers';

const { X1BUFCFG, X2BUFCFG, YBUFCFG, PARAM, CR, SR, WDATA, RDATA } = fmacRegisters;

/** A chip with a clocked FMAC, programmed through its registers alone. A buffer is [base, size, watermark]. */
export function bareMetal(device = stm32g474, options = {}) {
  const mcu = new Mcu(device, [fmac], options);
  mcu.rcc.enableClock('FMAC');
  const port = connectDriver(mcu, fmac).registers;
  const buffer = ([base, size, watermark = 0]) => base | (size << 8) | (watermark << 24);
  const unit = {
    mcu,
    port,
    codes: () => mcu.diagnostics.map(({ code }) => code),
    peek: (field) => field.get(mcu.bus.peek32(port.addressOf(field.register))),
    arrange({ x1 = [100, 20], x2 = [0, 100], y = [200, 20] } = {}) {
      port.write(X1BUFCFG, buffer(x1));
      port.write(X2BUFCFG, buffer(x2));
      port.write(YBUFCFG, buffer(y));
    },
    start(func, p, q = 0, r = 0) {
      port.write(
        PARAM,
        PARAM.START.mask | PARAM.FUNC.of(func) | PARAM.P.of(p) | PARAM.Q.of(q) | PARAM.R.of(r),
      );
    },
    write(values) {
      for (const value of values) port.write(WDATA, value & 0xffff);
    },
    read: () => (port.read(RDATA) << 16) >> 16,
    load(func, values, more = []) {
      unit.start(func, values.length, more.length);
      unit.write([...values, ...more]);
    },
    /** Loads a filter with its output history, and starts it. */
    run({ b, a = [], gain = 0, clip = false, history = a.map(() => 0), control = 0, ...layout }) {
      unit.arrange(layout);
      port.write(CR, CR.CLIPEN.of(clip) | control);
      unit.load(Func.LOAD_X2, b, a);
      if (history.length > 0) unit.load(Func.LOAD_Y, history);
      unit.start(a.length > 0 ? Func.IIR : Func.FIR, b.length, a.length, gain);
    },
    settle: () => mcu.advance({ ms: 10 }),
    /** Feeds samples and collects results by the flags. */
    pump(samples) {
      const outputs = [];
      for (let next = 0, moved = true; moved;) {
        const before = next + outputs.length;
        while (next < samples.length && !port.isSet(SR.X1FULL)) unit.write([samples[next++]]);
        unit.settle();
        while (!port.isSet(SR.YEMPTY)) outputs.push(unit.read());
        moved = next + outputs.length > before;
      }
      return outputs;
    },
  };
  return unit;
}
