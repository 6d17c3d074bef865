import { Prop, Ref } from "toman";
import * as orm from "typeorm";
import { afterEach, expect, it } from "vitest";
import { describeEachDatabase } from "../support";
import { type AnyClass, classOf, graphModel, helpers, ids, keys, names, owned, PersonTO, TeamTO } from "./model";

@orm.Entity()
class Form {
  @orm.PrimaryGeneratedColumn() id!: number;
  @orm.Column("varchar", { length: 40 }) name!: string;
  @orm.OneToMany(() => Entry, (entry) => entry.form) entries!: Entry[];
}

@orm.Entity()
class Entry {
  @orm.PrimaryGeneratedColumn() id!: number;
  @orm.Column("varchar", { length: 40 }) name!: string;
  @orm.Column("varchar", { length: 40 }) slug!: string;
  @orm.ManyToOne(() => Form, (form) => form.entries, { nullable: false }) form!: Form;

  @orm.BeforeInsert()
  @orm.BeforeUpdate()
  makeSlug() {
    this.slug = this.name.toLowerCase();
  }
}

const trees = (["closure-table", "materialized-path"] as const).map((kind) => {
  class Node {
    @orm.PrimaryGeneratedColumn() id!: number;
    @orm.Column("varchar", { length: 40 }) name!: string;
    @orm.TreeParent() parent!: Node | null;
    @orm.TreeChildren() children!: Node[];
  }
  const name = `${kind.split("-")[0]}Node`;
  Object.defineProperty(Node, "name", { value: name });
  orm.Entity()(Node);
  orm.Tree(kind)(Node);
  return [name, Node] as const;
});

const entities = [...graphModel.entities, Form, Entry, ...trees.map(([, Node]) => Node)];

describeEachDatabase("each row of a graph or a batch", { entities }, (db) => {
  const { make, insert, insertMany, read } = helpers(db);
  afterEach(() => void db.ds.subscribers.splice(0));

  it("goes through its listeners", async () => {
    const EntryTO = classOf("Entry", { listeners: true, shows: { slug: Prop() } });
    const [form] = await insertMany(classOf("Form", { assigns: owned("entries", EntryTO) }), 2, {
      entries: [{ name: "A" }, { name: "B" }],
    });
    form!.entries = [Object.assign(form!.entries[1], { name: "C" }), make(EntryTO, { name: "D" })];
    await db.toMan.updateTO(form!);
    expect(form!.entries).toMatchObject([{ slug: "c" }, { slug: "d" }]);
    expect(await read(form!)).toEqual(form);
    await db.toMan.createQuery(EntryTO, `e.form.id = ${form!.id}`).update({ name: "E" });
    expect((await read(form!)).entries).toMatchObject([{ slug: "e" }, { slug: "e" }]);
  });

  it("is heard once by subscribers", async () => {
    const members = ids(await insertMany(PersonTO, 2));
    const heard: string[] = [];
    const hear = (event: string) => [
      `after${event}`,
      ({ metadata }: any) => void heard.push(`${event} ${metadata.name}`),
    ];
    db.ds.subscribers.push(Object.fromEntries(["Insert", "Update", "Remove", "SoftRemove"].map(hear)));
    const during = async (work: Promise<unknown>) => work.then(() => heard.splice(0).sort().join(", "));
    const teams = [make(TeamTO, { members, tasks: [{ steps: [{ name: "a" }] }, {}] }), make(TeamTO, {})];
    expect(await during(db.toMan.insertTOs(teams))).toBe(
      "Insert Step, Insert Task, Insert Task, Insert Team, Insert Team, Update Person, Update Person",
    );
    teams[0]!.tasks.pop();
    teams[0]!.tasks[0].steps = [];
    expect(await during(db.toMan.saveTO(teams[0]!))).toBe("Remove Step, SoftRemove Task, Update Task, Update Team");
    expect(await during(db.toMan.unlink(teams[0]!, "members", [members[0]]))).toBe("Update Person, Update Team");
    expect(await during(db.toMan.deleteTOs(teams))).toBe("Remove Team, Remove Team, SoftRemove Task, Update Person");
  });

  it.each(trees)("keeps the tree of %s whole", async (name, Node) => {
    const NodeTO: AnyClass = classOf(name, {
      assigns: { children: Ref(() => NodeTO, { path: "e.children", owned: true }) },
    });
    const repository = db.ds.getTreeRepository(Node);
    const below = async ({ id }: any) =>
      names(await repository.findDescendants(await repository.findOneByOrFail({ id })))
        .sort()
        .join("");
    const root = await insert(NodeTO, {
      name: "a",
      children: [{ name: "b", children: [{ name: "c" }] }, { name: "d" }],
    });
    expect(await below(root)).toBe("abcd");
    root.children = [Object.assign(root.children[1], { children: [make(NodeTO, { name: "e" })] })];
    await db.toMan.updateTO(root);
    expect(await below(root)).toBe("ade");
    const other = await insert(classOf(name, { assigns: keys("children") }), {
      name: "f",
      children: ids(root.children),
    });
    expect([await below(root), await below(other)]).toEqual(["a", "def"]);
    expect(await db.toMan.createQuery(NodeTO).delete({ all: true })).toBe(4);
    expect(await repository.count()).toBe(0);
  });
});
