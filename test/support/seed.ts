/** The seed of a property test. TOMAN_TEST_SEED tries other values. */
export const testSeed = (usual = 20_240_229): number => Number(process.env.TOMAN_TEST_SEED ?? usual);
