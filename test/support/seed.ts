import fc from 'fast-check';

// Property tests are seeded, so that a failure comes back. SEED=n tries other cases.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 521) });
