import fc from 'fast-check';

// Property tests are repeatable. Set MCU_SEED to explore other cases.
fc.configureGlobal({ seed: Number(process.env.MCU_SEED ?? 32) });
