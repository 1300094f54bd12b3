// A long hash by DMA gives way to an urgent one and then goes on, under ST's names.
import { strict as assert } from 'node:assert';
import { createHash } from 'node:crypto';
import { expectOk, formatSeconds, leaseDma, Mcu } from '@mcu/core';
import { stm32f439 } from '@mcu/core/devices';
import { __HAL_LINKDMA, __HAL_RCC_HASH_CLK_ENABLE, HAL_MAX_DELAY } from '@mcu/core/st';
import { hash, HASH_CONTEXT_BYTES, HashDriver } from '@mcu/hash';
import {
  HAL_HASH_ContextRestoring,
  HAL_HASH_ContextSaving,
  HAL_HASH_DMAFeed_ProcessSuspend,
  HAL_HASH_GetState,
  HAL_HASH_Init,
  HAL_HASH_MD5_Start,
  HAL_HASH_STATE_READY,
  HAL_HASHEx_SHA256_Finish,
  HAL_HASHEx_SHA256_Start_DMA,
} from '@mcu/hash/st';

const mcu = new Mcu(stm32f439, [hash]);
mcu.rcc.configure({ cpuHz: 180e6 });
__HAL_RCC_HASH_CLK_ENABLE(mcu);
const dma = leaseDma(mcu, {
  Request: 'HASH_IN',
  Direction: 'memory-to-peripheral',
  MemInc: true,
  PeriphDataAlignment: 4,
  MemDataAlignment: 4,
});

// Each job has a handle of its own: a context holds only the processor's side.
const background = new HashDriver(mcu);
const urgent = new HashDriver(mcu);
__HAL_LINKDMA(background, 'hdmain', dma.driver);
HAL_HASH_Init(background);

const image = new Uint8Array(100_000).map((_, index) => index % 251);
expectOk(HAL_HASHEx_SHA256_Start_DMA(background, image, image.length), 'Start_DMA');
mcu.advance({ us: 300 });

const context = new Uint8Array(HASH_CONTEXT_BYTES);
expectOk(HAL_HASH_DMAFeed_ProcessSuspend(background), 'ProcessSuspend');
HAL_HASH_ContextSaving(background, context);
console.log(`Suspended at ${formatSeconds(mcu.time)}`);

const packet = new TextEncoder().encode('abc');
const md5 = new Uint8Array(16);
HAL_HASH_Init(urgent);
expectOk(HAL_HASH_MD5_Start(urgent, packet, packet.length, md5, HAL_MAX_DELAY), 'MD5_Start');

// Repeating the call resumes the job.
const sha256 = new Uint8Array(32);
HAL_HASH_ContextRestoring(background, context);
expectOk(HAL_HASHEx_SHA256_Start_DMA(background, image, image.length), 'Start_DMA');
mcu.waitUntil('the transfer', () => HAL_HASH_GetState(background) === HAL_HASH_STATE_READY);
expectOk(HAL_HASHEx_SHA256_Finish(background, sha256, HAL_MAX_DELAY), 'Finish');

assert.deepEqual(Buffer.from(md5), createHash('md5').update(packet).digest());
assert.deepEqual(Buffer.from(sha256), createHash('sha256').update(image).digest());
console.log(`Both digests were right at ${formatSeconds(mcu.time)}`);
