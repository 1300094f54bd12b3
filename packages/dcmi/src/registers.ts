import { defineRegisters } from '@mcu/core';

/** The DCMI's registers, under the manual's names. They take 32-bit accesses only. */
export const dcmiRegisters = defineRegisters({
  CR: {
    offset: 0x00,
    fields: {
      CAPTURE: [0, 1],
      CM: [1, 1],
      CROP: [2, 1],
      JPEG: [3, 1],
      ESS: [4, 1],
      PCKPOL: [5, 1],
      HSPOL: [6, 1],
      VSPOL: [7, 1],
      FCRC: [8, 2],
      EDM: [10, 2],
      ENABLE: [14, 1],
      BSM: [16, 2],
      OEBS: [18, 1],
      LSM: [19, 1],
      OELS: [20, 1],
    },
  },
  SR: { offset: 0x04, fields: { HSYNC: [0, 1, 'r'], VSYNC: [1, 1, 'r'], FNE: [2, 1, 'r'] } },
  RIS: {
    offset: 0x08,
    fields: {
      FRAME_RIS: [0, 1, 'r'],
      OVR_RIS: [1, 1, 'r'],
      ERR_RIS: [2, 1, 'r'],
      VSYNC_RIS: [3, 1, 'r'],
      LINE_RIS: [4, 1, 'r'],
    },
  },
  IER: {
    offset: 0x0c,
    fields: { FRAME_IE: [0, 1], OVR_IE: [1, 1], ERR_IE: [2, 1], VSYNC_IE: [3, 1], LINE_IE: [4, 1] },
  },
  MIS: {
    offset: 0x10,
    fields: {
      FRAME_MIS: [0, 1, 'r'],
      OVR_MIS: [1, 1, 'r'],
      ERR_MIS: [2, 1, 'r'],
      VSYNC_MIS: [3, 1, 'r'],
      LINE_MIS: [4, 1, 'r'],
    },
  },
  ICR: {
    offset: 0x14,
    fields: {
      FRAME_ISC: [0, 1, 'w'],
      OVR_ISC: [1, 1, 'w'],
      ERR_ISC: [2, 1, 'w'],
      VSYNC_ISC: [3, 1, 'w'],
      LINE_ISC: [4, 1, 'w'],
    },
  },
  ESCR: { offset: 0x18, fields: { FSC: [0, 8], LSC: [8, 8], LEC: [16, 8], FEC: [24, 8] } },
  ESUR: { offset: 0x1c, fields: { FSU: [0, 8], LSU: [8, 8], LEU: [16, 8], FEU: [24, 8] } },
  CWSTRT: { offset: 0x20, fields: { HOFFCNT: [0, 14], VST: [16, 13] } },
  CWSIZE: { offset: 0x24, fields: { CAPCNT: [0, 14], VLINE: [16, 14] } },
  DR: { offset: 0x28, access: 'r' },
});

/** The five events. Each has the same bit in RIS, IER, MIS and ICR. */
export const DcmiEvent = { FRAME: 0x01, OVR: 0x02, ERR: 0x04, VSYNC: 0x08, LINE: 0x10 } as const;

export const ALL_EVENTS = 0x1f;
/** BSM, OEBS, LSM and OELS, which are reserved on the F4. */
export const SELECT_BITS = 0x1f0000;
/** As FSC: the stream has no frame-start code. As FEC: every unassigned code ends the frame. */
export const ANY_CODE = 0xff;
/** The pixel clock's period must exceed this many AHB cycles. */
export const MIN_AHB_CYCLES_PER_PIXEL_CLOCK = 2.5;
