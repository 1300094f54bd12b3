import {
  fmacFilterConfig,
  FmacFunction,
  fmacRegisters,
  formatHex,
  type QuantisedFilter,
} from '@mcu/hal';

const { X1BUFCFG, X2BUFCFG, YBUFCFG, PARAM, CR } = fmacRegisters;

const VALUES_PER_LINE = 12;

/** What firmware without the HAL writes, in this order. Coefficients follow the load, and samples the start. */
export function registerValues(filter: QuantisedFilter, clip: boolean): Record<string, number> {
  const { layout, b, a, gain } = filter;
  const sizes = PARAM.START.mask | PARAM.P.of(b.length) | PARAM.Q.of(a.length);
  return {
    X1BUFCFG:
      X1BUFCFG.X1_BASE.of(layout.InputBaseAddress) |
      X1BUFCFG.X1_BUF_SIZE.of(layout.InputBufferSize),
    X2BUFCFG:
      X2BUFCFG.X2_BASE.of(layout.CoeffBaseAddress) |
      X2BUFCFG.X2_BUF_SIZE.of(layout.CoeffBufferSize),
    YBUFCFG:
      YBUFCFG.Y_BASE.of(layout.OutputBaseAddress) | YBUFCFG.Y_BUF_SIZE.of(layout.OutputBufferSize),
    CR: CR.CLIPEN.of(clip),
    PARAM_LOAD: (sizes | FmacFunction.LOAD_X2) >>> 0,
    PARAM_START: (sizes | fmacFilterConfig(filter).Filter | PARAM.R.of(gain)) >>> 0,
  };
}

/** The arrays, the HAL's configuration and the register values of each section, as C. */
export function firmwareSource(filters: readonly QuantisedFilter[], clip: boolean): string {
  return filters
    .map((filter, index) =>
      sectionSource(filter, filters.length > 1 ? `filter${index + 1}` : 'filter', clip),
    )
    .join('\n\n');
}

function sectionSource(filter: QuantisedFilter, name: string, clip: boolean): string {
  const { b, a, gain, layout } = filter;
  const isIir = a.length > 0;
  return [
    arraySource(`${name}_b`, b),
    ...(isIir ? [`${arraySource(`${name}_a`, a)} /* a1 onwards; the FMAC adds these */`] : []),
    `static FMAC_FilterConfigTypeDef ${name}_config = {`,
    `  .CoeffBaseAddress = ${layout.CoeffBaseAddress}, .CoeffBufferSize = ${layout.CoeffBufferSize},`,
    ...(['Input', 'Output'] as const).map(
      (side) =>
        `  .${side}BaseAddress = ${layout[`${side}BaseAddress`]}, .${side}BufferSize = ${layout[`${side}BufferSize`]}, .${side}Threshold = FMAC_THRESHOLD_1,`,
    ),
    `  .pCoeffB = ${name}_b, .CoeffBSize = ${b.length},${isIir ? ` .pCoeffA = ${name}_a, .CoeffASize = ${a.length},` : ''}`,
    '  .InputAccess = FMAC_BUFFER_ACCESS_DMA, .OutputAccess = FMAC_BUFFER_ACCESS_DMA,',
    `  .Clip = FMAC_CLIP_${clip ? 'ENABLED' : 'DISABLED'}, .Filter = FMAC_FUNC_${isIir ? 'IIR_DIRECT_FORM_1' : 'CONVO_FIR'}, .P = ${b.length}, .Q = ${a.length}, .R = ${gain},`,
    '};',
    ...Object.entries(registerValues(filter, clip)).map(
      ([register, value]) =>
        `#define ${name.toUpperCase()}_${register.padEnd(11)} ${formatHex(value)}U`,
    ),
  ].join('\n');
}

function arraySource(name: string, values: Int16Array): string {
  const lines = [];
  for (let first = 0; first < values.length; first += VALUES_PER_LINE) {
    lines.push(values.subarray(first, first + VALUES_PER_LINE).join(', '));
  }
  const body = lines.length > 1 ? `\n  ${lines.join(',\n  ')},\n` : ` ${lines[0]} `;
  return `static int16_t ${name}[${values.length}] = {${body}};`;
}
