import { Prop, TODefinitionError } from "toman";
import { ChildEntity, Column, Entity, ManyToOne, PrimaryColumn, RelationId, TableInheritance } from "typeorm";
import { expect, it } from "vitest";
import { declareTO, describeEachDatabase, errorOf } from "../support";

class Tag {
  @Column("integer") codeNumber!: number;
  @Column("integer", { select: false }) pin!: number;
}

class Code {
  @Column("integer") number!: number;
}

@Entity()
@TableInheritance({ column: { type: "varchar", length: 20, name: "kind" } })
class Animal {
  @PrimaryColumn("integer") id!: number;
  @Column(() => Tag, { prefix: "t" }) tag!: Tag;
  @Column(() => Code, { prefix: "c" }) tagCode!: Code;
  @ManyToOne(() => Animal) mother!: Animal | null;
  @RelationId((animal: Animal) => animal.mother) motherKey!: number;

  get sound(): string {
    return "silence";
  }
  get label(): Tag {
    return this.tag;
  }
  get isOrphan(): boolean {
    return !this.mother;
  }
  get hasMotherKey(): boolean {
    return !!this.motherKey;
  }
  get hasPin(): boolean {
    return !!this.tag.pin;
  }
}

@ChildEntity()
class Dog extends Animal {
  @Column("integer", { nullable: true }) barks!: number;
  override get sound(): string {
    return "woof".repeat(this.barks);
  }
}

const parts = { tag: { codeNumber: 7, pin: 1 }, tagCode: { number: 8 } };

describeEachDatabase(
  "entity getters",
  {
    entities: [Animal, Dog],
    async seed({ manager }) {
      await manager.save(manager.create(Dog, { id: 1, barks: 2, ...parts }));
      await manager.save(manager.create(Animal, { id: 2, mother: { id: 1 }, ...parts }));
    },
  },
  (db) => {
    it("calls the getter of each row's own class", async () => {
      const cls = declareTO({ read: "from Animal a order by a.id" }, { sound: Prop(), motherSound: Prop() });
      expect(await db.toMan.createQuery(cls).getResults()).toEqual([
        { sound: "woofwoof", motherSound: null },
        { sound: "silence", motherSound: "woofwoof" },
      ]);
    });

    it("leaves an embedded object that a getter returns plain", async () => {
      const to = await db.toMan.findTOOrFail(
        declareTO({ id: "a.id = :id", read: "from Animal a" }, { label: Prop() }),
        1,
      );
      expect([to.label.codeNumber, to.label.pin]).toEqual([7, undefined]);
    });

    it.each([
      ["isOrphan", "mother"],
      ["hasMotherKey", "motherKey"],
      ["hasPin", "pin"],
    ])("refuses %s, which uses the unloaded %s", async (getter, name) => {
      const cls = declareTO({ read: "from Animal a" }, { value: Prop(getter) });
      const error = await errorOf(TODefinitionError, () => db.toMan.createQuery(cls).getResults());
      expect(error.message).toContain(`uses "${name}", which is not loaded`);
    });

    it("refuses a flattened name with two readings", async () => {
      const cls = declareTO({ read: "from Animal a" }, { tagCodeNumber: Prop() });
      const error = await errorOf(TODefinitionError, () => db.toMan.validate(cls));
      expect(error.message).toContain("It could mean tag.codeNumber or tagCode.number");
    });
  },
);
