import { HAL_ERROR, HAL_MAX_DELAY, HAL_OK } from '@mcu/core/st';
import { stm32f439 } from '@mcu/core/devices';
import { describe, expect, test } from 'vitest';
import { HASH_CONTEXT_BYTES, HashDriver } from '../src';
import * as st from '../src/st';
import { ALGORITHMS, expected, hex, sample, setUp, withKey } from './bench';

const names = (prefix, endings) => endings.split(/\s+/).map((ending) => prefix + ending);
const extension = (algorithm) => (algorithm.startsWith('sha2') ? 'Ex' : '');
const message = sample(403);
const key = sample(70);

test("every public name of ST's HASH driver is there", () => {
  const all = [
    names(
      'HAL_HASH_',
      `Init DeInit MspInit MspDeInit IRQHandler GetState GetStatus GetError InCpltCallback
      DgstCpltCallback ErrorCallback RegisterCallback UnRegisterCallback ContextSaving ContextRestoring
      SwFeed_ProcessSuspend DMAFeed_ProcessSuspend SUSPEND_NONE SUSPEND MSPINIT_CB_ID MSPDEINIT_CB_ID
      INPUTCPLT_CB_ID DGSTCPLT_CB_ID ERROR_CB_ID`,
    ),
    ALGORITHMS.map((algorithm) => {
      const [ex, name] = [extension(algorithm), algorithm.toUpperCase()];
      return [
        names(
          `HAL_HASH${ex}_${name}_`,
          `Start Accmlt Accmlt_End Start_IT Accmlt_IT Accmlt_End_IT Start_DMA Finish
          Accumulate Accumulate_End Accumulate_IT Accumulate_End_IT`,
        ),
        names(`HAL_HMAC${ex}_${name}_`, 'Start Start_IT Start_DMA'),
        names(`HAL_HMACEx_${name}_`, 'Step1_2_DMA Step2_DMA Step2_3_DMA'),
        [`HAL_HMAC_${name}_Finish`, `HASH_ALGOSELECTION_${name}`, `HASH_AlgoSelection_${name}`],
      ];
    }),
    'HAL_HASHEx_IRQHandler',
    names(
      'HASH_',
      'Start Accumulate Accumulate_IT Start_IT Start_DMA Finish DIGEST_LENGTH NBW_PUSHED',
    ),
    names('HMAC_', 'Start Start_IT Start_DMA'),
    names(
      '__HAL_HASH_',
      `GET_FLAG CLEAR_FLAG ENABLE_IT DISABLE_IT RESET_HANDLE_STATE RESET_HANDLE_STATUS
      SET_MDMAT RESET_MDMAT START_DIGEST SET_NBVALIDBITS INIT`,
    ),
    names(
      'IS_',
      'HASH_DATATYPE HASH_DMA_MULTIBUFFER_SIZE HMAC_DMA_MULTIBUFFER_SIZE HASH_PROCESSING HMAC_PROCESSING',
    ),
    names('HAL_HASH_STATE_', 'RESET READY BUSY TIMEOUT ERROR SUSPENDED'),
    names('HAL_HASH_PHASE_', 'READY PROCESS HMAC_STEP_1 HMAC_STEP_2 HMAC_STEP_3'),
    names('HAL_HASH_ERROR_', 'NONE IT DMA INVALID_CALLBACK'),
    names(
      'HASH_',
      `FLAG_DINIS FLAG_DCIS FLAG_DMAS FLAG_BUSY FLAG_DINNE IT_DINI IT_DCI ALGOMODE_HASH ALGOMODE_HMAC
      HMAC_KEYTYPE_SHORTKEY HMAC_KEYTYPE_LONGKEY DATATYPE_32B DATATYPE_16B DATATYPE_8B DATATYPE_1B
      AlgoMode_HASH AlgoMode_HMAC HMACKeyType_ShortKey HMACKeyType_LongKey`,
    ),
    names('HAL_', 'OK ERROR BUSY TIMEOUT'),
  ].flat(3);
  expect(Object.keys(st).sort()).toEqual(all.sort());
});

describe.each(ALGORITHMS)('%s', (algorithm) => {
  const name = algorithm.toUpperCase();
  const hashCall = (ending) => st[`HAL_HASH${extension(algorithm)}_${name}_${ending}`];
  const hmacCall = (ending) => st[`HAL_HMAC${extension(algorithm)}_${name}_${ending}`];
  const step = (ending) => st[`HAL_HMACEx_${name}_${ending}_DMA`];
  const worker =
    (call) =>
    (...args) =>
      call(...args.slice(0, call.length - 1), st[`HASH_ALGOSELECTION_${name}`]);

  test.each([
    ['Start', [hashCall('Start')], ''],
    ['Accmlt', [hashCall('Accmlt'), hashCall('Accmlt_End')], ''],
    ['Start_IT', [hashCall('Start_IT')], 'input digest'],
    ['Accmlt_IT', [hashCall('Accmlt_IT'), hashCall('Accmlt_End_IT')], 'input input digest'],
    ['Start_DMA', [hashCall('Start_DMA')], 'input'],
    ['HMAC Start', [hmacCall('Start')], ''],
    ['HMAC Start_IT', [hmacCall('Start_IT')], 'input input input digest'],
    ['HMAC Start_DMA', [hmacCall('Start_DMA')], 'input'],
    ['HMAC steps by DMA', [step('Step1_2'), step('Step2'), step('Step2_3')], 'input input input'],
    ['the polled workers', [worker(st.HASH_Accumulate), worker(st.HASH_Start)], ''],
    [
      'the interrupt workers',
      [worker(st.HASH_Accumulate_IT), worker(st.HASH_Start_IT)],
      'input input digest',
    ],
    ['the DMA worker', [worker(st.HASH_Start_DMA)], 'input'],
    ['the polled HMAC worker', [worker(st.HMAC_Start)], ''],
    ['the interrupt HMAC worker', [worker(st.HMAC_Start_IT)], 'input input input digest'],
    ['the DMA HMAC worker', [worker(st.HMAC_Start_DMA)], 'input'],
  ])('through %s', (title, calls, callbacks) => {
    const { driver, events, settle } = setUp(stm32f439, withKey(key));
    const digest = expected(algorithm, message, title.includes('HMAC') ? key : undefined);
    const output = new Uint8Array(digest.length / 2);
    calls.forEach((call, index) => {
      const piece = message.subarray(
        100 * index,
        index === calls.length - 1 ? undefined : 100 * index + 100,
      );
      expect(call(driver, piece, piece.length, output, HAL_MAX_DELAY)).toBe(HAL_OK);
      settle();
    });
    if (title.includes('DMA')) {
      expect(
        (title.includes('worker') ? st.HASH_Finish : hashCall('Finish'))(driver, output, 1),
      ).toBe(HAL_OK);
    }
    expect([hex(output), events.join(' ')]).toEqual([digest, callbacks]);
  });
});

test('the macros reach the registers', () => {
  const { mcu, driver } = setUp();
  const flags = () =>
    ['DINIS', 'DCIS', 'BUSY', 'DINNE'].filter((flag) =>
      st.__HAL_HASH_GET_FLAG(mcu, st[`HASH_FLAG_${flag}`]),
    );
  const field = (register, name) =>
    mcu.inspect('HASH').find((each) => each.name === register).fields[name];
  st.HAL_HASHEx_SHA224_Accmlt(driver, message, 12);
  expect([flags(), st.HASH_NBW_PUSHED(mcu), st.HASH_DIGEST_LENGTH(driver)]).toEqual([
    ['DINNE'],
    2,
    28,
  ]);
  expect([st.IS_HASH_PROCESSING(driver), st.IS_HMAC_PROCESSING(driver)]).toEqual([true, false]);
  st.__HAL_HASH_SET_NBVALIDBITS(mcu, 7);
  st.__HAL_HASH_START_DIGEST(mcu);
  expect([flags(), field('STR', 'NBLW')]).toEqual([['BUSY'], 24]);
  mcu.advance({ ms: 1 });
  st.__HAL_HASH_CLEAR_FLAG(mcu, st.HASH_FLAG_DINIS);
  expect(flags()).toEqual(['DCIS']);
  st.__HAL_HASH_INIT(mcu);
  expect(flags()).toEqual(['DINIS']);
  st.__HAL_HASH_ENABLE_IT(mcu, st.HASH_IT_DCI);
  st.__HAL_HASH_SET_MDMAT(mcu);
  expect([field('IMR', 'DCIE'), st.IS_HASH_DMA_MULTIBUFFER_SIZE(mcu, 5)]).toEqual([1, false]);
  st.__HAL_HASH_DISABLE_IT(mcu, st.HASH_IT_DCI);
  st.__HAL_HASH_RESET_MDMAT(mcu);
  expect([field('IMR', 'DCIE'), st.IS_HASH_DMA_MULTIBUFFER_SIZE(mcu, 5)]).toEqual([0, true]);
});

test("the handle's functions and callback IDs reach the driver", () => {
  const calls = [];
  const hhash = new HashDriver(setUp().mcu, { callbacks: { mspInit: () => calls.push('weak') } });
  expect(st.HAL_HASH_Init(null)).toBe(HAL_ERROR);
  st.HAL_HASH_RegisterCallback(hhash, st.HAL_HASH_MSPINIT_CB_ID, () => calls.push('registered'));
  st.HAL_HASH_Init(hhash);
  st.HAL_HASH_MspInit(hhash);
  st.__HAL_HASH_RESET_HANDLE_STATE(hhash);
  st.HAL_HASH_Init(hhash);
  st.HAL_HASH_RegisterCallback(hhash, st.HAL_HASH_ERROR_CB_ID, () => calls.push('error'));
  st.HAL_HASH_IRQHandler(hhash);
  expect(st.HAL_HASH_UnRegisterCallback(hhash, 5)).toBe(HAL_ERROR);
  expect(calls).toEqual(['registered', 'weak', 'weak', 'error']);
  expect(st.HAL_HASH_GetError(hhash)).toBe(
    st.HAL_HASH_ERROR_IT | st.HAL_HASH_ERROR_INVALID_CALLBACK,
  );
  expect(st.HAL_HASH_MD5_Start(hhash, message, 4, new Uint8Array(16), 0)).toBe(st.HAL_TIMEOUT);
  expect(st.HAL_HASH_GetStatus(hhash)).toBe(st.HAL_TIMEOUT);
  st.__HAL_HASH_RESET_HANDLE_STATUS(hhash);
  expect(st.HAL_HASH_GetStatus(hhash)).toBe(HAL_OK);
  st.HAL_HASH_DeInit(hhash);
  expect(st.HAL_HASH_GetState(hhash)).toBe(st.HAL_HASH_STATE_RESET);
});

test('a multi-buffer HMAC is suspended and resumed by repeating the call', () => {
  const { driver, settle } = setUp(stm32f439, withKey(sample(200)));
  const [context, output] = [new Uint8Array(HASH_CONTEXT_BYTES), new Uint8Array(16)];
  expect(st.IS_HMAC_DMA_MULTIBUFFER_SIZE(driver, 3)).toBe(true);
  st.HAL_HMACEx_MD5_Step1_2_DMA(driver, message, 400);
  expect(st.HAL_HASH_DMAFeed_ProcessSuspend(driver)).toBe(HAL_OK);
  expect([driver.state, driver.phase]).toEqual([
    st.HAL_HASH_STATE_SUSPENDED,
    st.HAL_HASH_PHASE_HMAC_STEP_1,
  ]);
  st.HAL_HASH_ContextSaving(driver, context);
  driver.digest('sha1', message);
  st.HAL_HASH_ContextRestoring(driver, context);
  st.HAL_HMACEx_MD5_Step1_2_DMA(driver, message, 400);
  settle();
  expect(st.IS_HMAC_DMA_MULTIBUFFER_SIZE(driver, 3)).toBe(false);
  st.HAL_HMACEx_MD5_Step2_3_DMA(driver, message.subarray(400), 3);
  settle();
  st.HAL_HMAC_MD5_Finish(driver, output, 1);
  expect(hex(output)).toBe(expected('md5', message, sample(200)));
});
