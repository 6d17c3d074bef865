import { type MigrationInterface, type QueryRunner, Table } from "typeorm";

const LABELS = ["favourite", "print", "sky", "trees", "water"];

export class AddTagsAndAlbumVersions1797811200000 implements MigrationInterface {
  readonly name = "AddTagsAndAlbumVersions1797811200000";

  async up(queryRunner: QueryRunner): Promise<void> {
    const { driver } = queryRunner.dataSource;
    const integer = driver.normalizeType({ type: Number });
    const varchar = driver.normalizeType({ type: String });

    // On SQLite, addColumn() copies and drops the table that the photos refer to.
    await queryRunner.query(`ALTER TABLE album ADD COLUMN ${driver.escape("version")} ${integer} NOT NULL DEFAULT 1`);

    await queryRunner.createTable(
      new Table({
        name: "tag",
        columns: [
          { name: "id", type: integer, isPrimary: true, isGenerated: true, generationStrategy: "increment" },
          { name: "label", type: varchar, length: "30" },
        ],
        indices: [{ name: "tag_label_index", columnNames: ["label"], isUnique: true }],
      }),
    );
    for (const label of LABELS) await queryRunner.query(`INSERT INTO tag (label) VALUES ('${label}')`);

    const sides = ["photo", "tag"];
    await queryRunner.createTable(
      new Table({
        name: "photo_tag",
        columns: sides.map((side) => ({ name: `${side}Id`, type: integer, isPrimary: true })),
        // Left unnamed, since an entity cannot name a join table's indices.
        indices: sides.map((side) => ({ columnNames: [`${side}Id`] })),
        foreignKeys: sides.map((side) => ({
          name: `photo_tag_${side}_fk`,
          columnNames: [`${side}Id`],
          referencedTableName: side,
          referencedColumnNames: ["id"],
          onDelete: "CASCADE",
          onUpdate: "CASCADE",
        })),
      }),
    );
  }

  async down(queryRunner: QueryRunner): Promise<void> {
    await queryRunner.query("DROP TABLE photo_tag");
    await queryRunner.query("DROP TABLE tag");
    await queryRunner.query("ALTER TABLE album DROP COLUMN version");
  }
}
