/** The name in node_modules of the TypeORM under test. */
export const typeormPackage = process.env.TOMAN_TEST_TYPEORM ?? "typeorm";
