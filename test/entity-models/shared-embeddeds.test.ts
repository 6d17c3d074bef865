import { Prop, TODefinitionError } from "toman";
import { ChildEntity, Column, type DataSource, Entity, PrimaryColumn, TableInheritance } from "typeorm";
import { expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf } from "../support";

class Paper {
  @Column("integer") size!: number;
  @Column("varchar") code!: string;
}
class Disc {
  @Column("integer") size!: number;
  @Column("integer") code!: number;
  @Column("integer") minutes!: number;
}

@Entity()
@TableInheritance({ column: { type: "varchar", name: "type" } })
class Work {
  @PrimaryColumn("integer") id!: number;
  get summary(): string {
    const { details } = this as any;
    return `${details.constructor.name} ${details.size}`;
  }
}
@ChildEntity()
class Novel extends Work {
  @Column(() => Paper, { prefix: "paper" }) details!: Paper;
}
@ChildEntity()
class Film extends Work {
  @Column(() => Disc, { prefix: "disc" }) details!: Disc;
}

async function seed({ manager }: DataSource) {
  await manager.save(manager.create(Novel, { id: 1, details: { size: 300, code: "a" } }));
  await manager.save(manager.create(Film, { id: 2, details: { size: 12, code: 7, minutes: 90 } }));
}

const read = "from Work w order by w.id";

describeEachDatabase("an embedded name that two children share", { entities: [Work, Novel, Film], seed }, (db) => {
  it("is read whole as find() reads it, and so is a getter that uses it", async () => {
    const works: any[] = await db.ds.manager.find(Work, { order: { id: "ASC" } });
    const tos = await db.toMan.createQuery(declareTO({ read }, { details: Prop(), summary: Prop() })).getResults();
    expect(tos.map(({ details }) => details)).toStrictEqual(works.map(({ details }) => details));
    expect(tos.map(({ summary }) => summary)).toEqual(["Paper 300", "Disc 12"]);
  });

  it("gives each row's own column, also to a filter, a sort and fromEntity", async () => {
    const SizeTO = declareTO({ read }, { size: Prop("details.size") });
    const query = db.toMan.createQuery(SizeTO);
    expect(await query.sort("size").getResults()).toEqual([{ size: 12 }, { size: 300 }]);
    expect(await query.filter({ size: 300 }).getResults()).toEqual([{ size: 300 }]);
    expect(db.toMan.fromEntity(SizeTO, await db.ds.manager.findOneByOrFail(Work, { id: 1 }))).toEqual({ size: 300 });
  });

  it("is refused where the columns' types differ", async () => {
    const error = await errorOf(TODefinitionError, () =>
      db.toMan.createQuery(declareTO({ read }, { code: Prop("details.code") })).getResults(),
    );
    expect(error.message).toContain("Work.details.code has other columns in each child entity");
  });

  it.each(["details", "details.size"])("refuses an assignment to %s of the parent", async (path) => {
    const fragments = { id: "w.id = :id", read, write: `update Work w set w.${path} = :value` };
    const WorkTO = declareTO(fragments, { id: Prop(), value: Prop(path) });
    const error = await errorOf(TODefinitionError, () => db.toMan.validate(WorkTO));
    expect(error.message).toContain(`Work.${path} has other columns in each child entity`);
  });
});
