import { type MigrationInterface, type QueryRunner, Table, type TableColumnOptions } from "typeorm";

/** Written with TypeORM's table API rather than SQL, so that it runs on every database. */
export class CreateAlbumsAndPhotos1735689600000 implements MigrationInterface {
  // Databases record this name, so it has to outlive a rename or a minifier.
  readonly name = "CreateAlbumsAndPhotos1735689600000";

  async up(queryRunner: QueryRunner): Promise<void> {
    const { driver } = queryRunner.dataSource;
    const integer = driver.normalizeType({ type: Number });
    const varchar = driver.normalizeType({ type: String });
    const id: TableColumnOptions = {
      name: "id",
      type: integer,
      isPrimary: true,
      isGenerated: true,
      generationStrategy: "increment",
    };
    const name: TableColumnOptions = { name: "name", type: varchar, length: "100" };

    await queryRunner.createTable(new Table({ name: "album", columns: [id, name] }));
    await queryRunner.createTable(
      new Table({
        name: "photo",
        columns: [
          id,
          name,
          { name: "description", type: "text", isNullable: true },
          { name: "version", type: integer },
          { name: "albumId", type: integer, isNullable: true },
        ],
        indices: [{ name: "photo_album_index", columnNames: ["albumId"] }],
        foreignKeys: [
          {
            name: "photo_album_fk",
            columnNames: ["albumId"],
            referencedTableName: "album",
            referencedColumnNames: ["id"],
            onDelete: "SET NULL",
            onUpdate: "NO ACTION",
          },
        ],
      }),
    );
  }

  async down(queryRunner: QueryRunner): Promise<void> {
    // MySQL keeps an index for as long as a foreign key needs it.
    await queryRunner.dropForeignKey("photo", "photo_album_fk");
    await queryRunner.dropTable("photo");
    await queryRunner.dropTable("album");
  }
}
