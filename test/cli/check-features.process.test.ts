import { beforeAll, describe, expect, it } from "vitest";
import { useProjects, type UserProject } from "./user-project";

const project = useProjects();

const ENTITIES = `
import { AfterLoad, BeforeInsert, ChildEntity, Column, DataSource, Entity, EventSubscriber, JoinTable, ManyToMany, ManyToOne, OneToMany, PrimaryColumn, RelationId, TableInheritance, type Relation } from "typeorm";
@Entity() export class Customer {
  @PrimaryColumn() id!: number;
  @Column() name!: string;
  @Column() tenantId!: number;
  @BeforeInsert() @AfterLoad() trim() {}
}
@Entity() export class Tag { @PrimaryColumn() id!: number; }
@Entity() export class Invoice {
  @PrimaryColumn() id!: number;
  @Column("jsonb") meta!: { region: "north" | "south"; box?: { size: number }; at: Date; extra: Record<string, number>; free: unknown };
  @ManyToOne(() => Customer, { nullable: false }) customer!: Relation<Customer>;
  @OneToMany(() => Line, (line) => line.invoice) lines!: Relation<Line>[];
  @ManyToMany(() => Tag) @JoinTable() tags!: Tag[];
  @RelationId("customer") customerKey!: number;
  @RelationId("lines") lineKeys!: { page: number; row: number }[];
}
@Entity() export class Line {
  @PrimaryColumn() page!: number;
  @PrimaryColumn() row!: number;
  @Column({ type: "varchar", nullable: true }) note!: string | null;
  @ManyToOne(() => Invoice, (invoice) => invoice.lines) invoice!: Relation<Invoice>;
}
@Entity() @TableInheritance({ column: { name: "kind", type: "varchar" } })
export class Payment { @PrimaryColumn() id!: number; }
@ChildEntity("card") export class Card extends Payment {
  @Column() last4!: string;
  @Column({ type: "varchar", nullable: true }) holder!: string | null;
}
@ChildEntity("transfer") export class Transfer extends Payment { @Column() iban!: string; }
@EventSubscriber() export class TagAudit { listenTo() { return Tag; } afterUpdate() {} }
export const scopes = ["from Customer c where c.tenantId = :tenantId"];
export default new DataSource({ type: "postgres", entities: [Customer, Tag, Invoice, Line, Payment, Card, Transfer], subscribers: [TagAudit] });`;

// A line that ends in a comment has that finding. No other line has any.
const CLASSES = `
import { Expr, Prop, Ref, TO } from "toman";
import { z } from "zod";

@TO({ id: "c.id = :id", read: "from Customer c", write: "update Customer c set c.name = :name" })
export class UnsaidTO { @Prop() id!: number; @Prop() name!: string; } // warning: Customer.trim
@TO({ listeners: true }) export class HeardTO extends UnsaidTO {}
@TO({ id: "t.id = :id", read: "from Tag t", write: "update Tag t set t.id = :id" })
export class TagTO { @Prop() id!: number; } // warning: TagAudit

@TO({ id: "l.page = :page and l.row = :row", read: "from Line l", write: "update Line l set l.note = :note" })
export class LineTO { @Prop() page!: number; @Prop() row!: number; @Prop() note!: string | null; }
@TO({ read: "from Line l" }) export class NoteTO { @Prop() note!: string | null; }
@TO({ id: "i.id = :id", read: "from Invoice i", write: "update Invoice i set i.lines = :lines, i.tags = :tagIds" })
export class InvoiceTO {
  @Prop() id!: number;
  @Ref(() => LineTO, { path: "i.lines", owned: true }) lines!: LineTO[];
  @Ref(() => LineTO, { path: "i.lines", owned: true }) unsaved!: LineTO[]; // warning: write does not assign it
  @Ref(() => LineTO, { path: "i.lines" }) single!: LineTO; // error: gives LineTO[]
  @Prop("tags.id") tagIds!: number[];
  @Prop("lines.note") notes!: (string | null)[];
  @Prop("lines.note") sureNotes!: string[]; // error: gives (string | null)[]
  @Prop("customer.name") customerName!: string;
  @Prop() customerKey!: number;
  @Prop("customerKey") customerText!: string; // error: gives number
  @Prop() lineKeys!: { page: number; row: number }[];
  @Prop("lineKeys") lineIds!: number[]; // error: gives { page: number; row: number; }[]
}
@TO({ id: "i.id = :id", read: "from Invoice i", write: "update Invoice i set i.lines = :lines" })
export class KeylessTO {
  @Prop() id!: number;
  @Ref(() => NoteTO, { path: "i.lines" }) lines!: NoteTO[]; // error: must show a key of Line
}
@TO({ read: "from Invoice i" })
export class SharedTO {
  @Prop() id!: number;
  @Ref(() => TagTO, { path: "i.tags", owned: true }) tags!: TagTO[]; // error: can be owned
}

@TO({ read: "from Invoice i" })
export class JsonTO {
  @Prop("meta.region") region!: string | null;
  @Prop("meta.region") exact!: "north" | "south" | null;
  @Prop("meta.region") sure!: string; // error: can give null
  @Prop("meta.box.size") size!: string | null; // error: gives number | null
  @Prop("meta.at") at!: string | null;
  @Prop("meta.extra.any") any!: number | null;
  @Prop("meta.free.deep") deep!: boolean | null;
  @Prop("meta.regoin") slip!: string | null; // warning: Did you mean "region"?
}

@TO({ read: "from Payment p", subtypes: () => [CardTO, TransferTO] })
export class PaymentTO {
  @Expr("type(p)") kind!: "card" | "transfer";
  @Expr("type(p)") kindText!: string;
}
@TO({ read: "from Card p" })
export class CardTO extends PaymentTO {
  @Prop() last4!: string;
  @Prop() holder!: string; // error: can give null
}
@TO({ read: "from Transfer p" })
export class TransferTO extends PaymentTO {
  declare kind: "transfer";
  @Prop() iban!: number; // error: gives string
}
@TO({ read: "from Payment p" })
export class FlatTO {
  @Expr("type(p)") kind!: "card"; // error: gives "card" | "transfer"
  @Prop() last4!: string; // error: can give null
}

@TO({ read: "from Customer c" })
export class RuledTO {
  @Prop({ schema: z.email() }) name!: string;
  @Prop("name", { schema: z.enum(["a", "b"]).brand("x") }) narrow!: string;
  @Prop("id", { schema: z.coerce.number() }) coerced!: number;
  @Prop({ schema: z.string() }) id!: number; // error: its schema takes string
  @Prop("name", { schema: z.string().transform((text) => text.split(",")) }) parts!: string; // error: its schema gives string[]
}`;

function expectMarkedFindings(source: string, output: string) {
  const marked = source.split("\n").flatMap((text, i) => {
    const [, severity, part] = / \/\/ (error|warning): (.*)/.exec(text) ?? [];
    return severity ? [[i + 1, severity, expect.stringContaining(part!)]] : [];
  });
  const found = [...output.matchAll(/^src\/to\.ts:(\d+):\d+: (\w+): (.*)/gm)];
  expect(
    found.map(([, line, severity, message]) => [Number(line), severity, message]),
    output,
  ).toEqual(marked);
}

it("knows listeners, assigned and owned collections, values, @RelationId, JSON paths, subtypes and schemas", () => {
  const { output } = project({ "src/data-source.ts": ENTITIES, "src/to.ts": CLASSES }).run("check", "src/to.ts");
  expectMarkedFindings(CLASSES, output);
});

describe("--scopes", () => {
  const source = `import { Prop, TO } from "toman";
    @TO({ read: "from Invoice i" }) export class InvoiceTO {
      @Prop() id!: number;
      @Prop("customer.name") customerName!: string; // error: can give null
    }`;
  let user: UserProject;
  beforeAll(() => void (user = project({ "src/data-source.ts": ENTITIES, "src/to.ts": source })));

  it("makes a path to a row that may be out of scope nullable", () => {
    expectMarkedFindings(source, user.run("check", "--scopes", "src/data-source.ts", "src/to.ts").output);
  });

  it("shows in the SQL", () => {
    expect(user.run("sql", "--scopes", "src/data-source.ts", "src/to.ts").output).toContain('"tenantId" =');
  });

  it("reports a fault at its place", () => {
    user.write({ "scopes.ts": `export default [\n  "from Customer c where c.tenant = :tenantId",\n];` });
    expect(user.run("check", "--scopes", "scopes.ts", "src/to.ts")).toEqual({
      status: 1,
      output: expect.stringContaining('scopes.ts:2:28: error: scopes[0]: Customer has no property "tenant".'),
    });
  });

  it("says what to export", () => {
    expect(user.run("check", "--scopes", "src/types.ts", "src/to.ts")).toEqual({
      status: 2,
      output: expect.stringContaining("export const scopes = ["),
    });
  });
});

// The package tests use the real one. This has the options that it knows, and 6 does not.
it("compares types in a project whose TypeScript is 7", () => {
  const source = `import { Prop, TO } from "toman";
    @TO({ read: "from Employee e" }) export class EmployeeTO {
      @Prop() hired!: Date;
      @Prop() name!: number; // error: gives string
    }`;
  const compilerOptions = {
    ...{ target: "es2026", lib: ["es2026"], module: "nodenext", deduplicatePackages: true },
    ...{ experimentalDecorators: true, emitDecoratorMetadata: true },
  };
  const user = project({
    "node_modules/typescript/package.json": '{ "version": "7.1.2" }',
    "tsconfig.json": JSON.stringify({ compilerOptions }),
    "src/to.ts": source,
  });
  expectMarkedFindings(source, user.run("check", "src/to.ts").output);
});
