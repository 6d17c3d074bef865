import { spawn, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, beforeAll } from "vitest";
import { installInto } from "../support/built-package";

// Decorator metadata gives most columns their types, as in most TypeORM projects.
const ENTITIES = `
import { Column, Entity, ManyToOne, OneToMany, PrimaryColumn, PrimaryGeneratedColumn, VersionColumn, ViewColumn, ViewEntity, type Relation } from "typeorm";
import { Money, Role } from "./types.js";

enum Hidden { A = "a", B = "b" }

export class Address {
  @Column({ type: "varchar", nullable: true }) city!: string | null;
}

@Entity()
export class Employer {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @OneToMany(() => Employee, (employee) => employee.employer) employees!: Relation<Employee>[];
}

@Entity()
export class Employee {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column({ type: "integer", transformer: { from: (n: number) => new Money(n), to: (m: Money) => m.cents } }) salary!: Money;
  @Column({ type: "simple-enum", enum: Role }) role!: Role;
  @Column({ type: "simple-enum", enum: Hidden, nullable: true }) grade!: Hidden | null;
  @Column("simple-json") settings!: Record<string, number>;
  @Column("bigint") badge!: string;
  @Column() hired!: Date;
  @Column({ select: false }) password!: string;
  @Column({ update: false }) login!: string;
  @Column(() => Address) address!: Address;
  @VersionColumn() version!: number;
  @ManyToOne(() => Employer, (employer) => employer.employees) employer!: Relation<Employer> | null;
  get initial(): string { return this.name.charAt(0); }
}

@Entity()
export class Desk {
  @PrimaryColumn() floor!: number;
  @PrimaryColumn() seat!: string;
  @Column() clean!: boolean;
  @ManyToOne(() => Employer, { nullable: false }) owner!: Relation<Employer>;
}

@ViewEntity({ expression: "select 1 as total" })
export class Totals {
  @ViewColumn() total!: number;
}
`;

const BASE_FILES = {
  "src/entities.ts": ENTITIES,
  "src/types.ts": `export enum Role { Boss = "boss", Clerk = "clerk" }
    export class Money { constructor(readonly cents: number) {} }
    export interface Named { name: string }
    export interface Dto {}`,
  // Nothing listens on port 1, so any attempt to connect would fail.
  "src/data-source.ts": `import { DataSource } from "typeorm";
    export default new DataSource({ type: "postgres", host: "127.0.0.1", port: 1, entities: ["src/entities.ts"] }).initialize();`,
  "tsconfig.json": JSON.stringify({
    compilerOptions: {
      ...{ strict: true, module: "nodenext", target: "es2022", types: ["node"], skipLibCheck: true, noEmit: true },
      ...{ experimentalDecorators: true, emitDecoratorMetadata: true, isolatedModules: true },
    },
    include: ["src"],
  }),
  "package.json": "{}",
};

export class UserProject {
  constructor(
    private readonly modules: string,
    readonly folder: string,
  ) {}

  write(files: Record<string, string | Buffer>): this {
    for (const [path, content] of Object.entries(files)) {
      mkdirSync(dirname(join(this.folder, path)), { recursive: true });
      writeFileSync(join(this.folder, path), content);
    }
    return this;
  }

  read(path: string): string | undefined {
    return existsSync(join(this.folder, path)) ? readFileSync(join(this.folder, path), "utf8") : undefined;
  }

  node(...args: string[]) {
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: this.folder, encoding: "utf8" });
    return { status, output: stdout + stderr };
  }

  toman(...args: string[]) {
    return this.node(join(this.modules, "toman/dist/cli/bin.js"), ...args);
  }

  /** Starts the command, and leaves it running. */
  start(...args: string[]) {
    return spawn(process.execPath, [join(this.modules, "toman/dist/cli/bin.js"), ...args], { cwd: this.folder });
  }

  /** With the usual data source. */
  run(command: string, ...args: string[]) {
    return this.toman(command, "-d", "src/data-source.ts", ...args);
  }

  tsc() {
    return this.node(join(this.modules, "typescript/bin/tsc"));
  }
}

/** Returns a function that makes a user's project, with entities in TypeScript and the given files besides. */
export function useProjects(): (files?: Record<string, string | Buffer>) => UserProject {
  let root: string;
  beforeAll(() => installInto((root = mkdtempSync(join(tmpdir(), "toman-cli-")))));
  afterAll(() => rmSync(root, { recursive: true }));
  return (files) =>
    new UserProject(join(root, "node_modules"), mkdtempSync(join(root, "project-"))).write({ ...BASE_FILES, ...files });
}
