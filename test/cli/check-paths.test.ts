import { expect, it } from "vitest";
import { useProjects } from "./user-project";

const project = useProjects();

it("takes any type that allows null for a path into JSON, and knows what a @RelationId holds", () => {
  const entities = `
    import { Column, DataSource, Entity, ManyToOne, OneToMany, PrimaryColumn, RelationId } from "typeorm";
    @Entity() export class Part {
      @PrimaryColumn("integer") id!: number;
      @Column("simple-json") meta!: { size: number };
      @ManyToOne(() => Part, "parts") whole!: Part | null;
      @OneToMany(() => Part, "whole") parts!: Part[];
      @RelationId("whole") wholeKey!: number | null;
      @RelationId("parts") partIds!: number[];
    }
    export default new DataSource({ type: "better-sqlite3", database: ":memory:", entities: [Part] });`;
  const source = `
    import { Prop, TO } from "toman";
    @TO({ read: "from Part p" }) export class GoodTO {
      @Prop("meta.size") size!: number | null;
      @Prop() wholeKey!: number | null;
      @Prop() partIds!: number[];
    }
    @TO({ read: "from Part p" }) export class BadTO {
      @Prop("meta.size") size!: number;
      @Prop() partIds!: string[];
    }`;
  const { output } = project({ "src/parts.ts": entities, "src/to.ts": source }).run(
    "check",
    "--dataSource",
    "src/parts.ts",
    "src/to.ts",
  );
  expect(output.match(/\w+TO\.\w+/g), output).toEqual(["BadTO.size", "BadTO.partIds"]);
});
