import { Prop, Ref, TO } from "toman";
import {
  ChildEntity,
  Column,
  DeleteDateColumn,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  TableInheritance,
  VersionColumn,
} from "typeorm";
import { type DatabaseSetup, declareTO, type TestDatabase } from "../support";

const Name = (options = {}) => Column("varchar", { length: 40, default: "", ...options });
const Tenant = () => Column("integer", { default: 1 });

@Entity()
export class Logo {
  @PrimaryGeneratedColumn() id!: number;
  @Name() name!: string;
}

/** It has a relation of every kind. */
@Entity()
export class Team {
  @PrimaryGeneratedColumn() id!: number;
  @Name() name!: string;
  @Tenant() tenant!: number;
  @VersionColumn() version!: number;
  @OneToMany(() => Task, (task) => task.team) tasks!: Task[];
  @OneToMany(() => Person, (person) => person.team) members!: Person[];
  @OneToMany(() => Seat, (seat) => seat.team) seats!: Seat[];
  @OneToMany(() => Badge, (badge) => badge.team) badges!: Badge[];
  @OneToMany(() => Upload, (upload) => upload.team) uploads!: Upload[];
  @OneToMany(() => Pet, (pet) => pet.team) pets!: Pet[];
  @ManyToMany(() => Tag, (tag) => tag.teams) @JoinTable() tags!: Tag[];
  @OneToOne(() => Charter, (charter) => charter.team) charter!: object | null;
  @OneToOne(() => Settings, (settings) => settings.team) settings!: object | null;
  @OneToOne(() => Logo) @JoinColumn() logo!: Logo | null;
}

@Entity()
export class Tag {
  @PrimaryGeneratedColumn() id!: number;
  @Name({ unique: true }) name!: string;
  @Tenant() tenant!: number;
  @Column("integer", { default: 0 }) uses!: number;
  @DeleteDateColumn() deletedAt!: Date | null;
  @ManyToMany(() => Team, (team) => team.tags) teams!: Team[];
}

@Entity()
export class Task {
  @PrimaryGeneratedColumn() id!: number;
  @Name() name!: string;
  @VersionColumn() version!: number;
  @DeleteDateColumn() deletedAt!: Date | null;
  @ManyToOne(() => Team, (team) => team.tasks) team!: Team | null;
  @OneToMany(() => Step, (step) => step.task) steps!: Step[];
  @ManyToMany(() => Tag) @JoinTable() tags!: Tag[];
}

@Entity()
export class Step {
  @PrimaryGeneratedColumn() id!: number;
  @Name() name!: string;
  @ManyToOne(() => Task, (task) => task.steps, { nullable: false }) task!: Task;
}

@Entity()
export class Person {
  @PrimaryGeneratedColumn() id!: number;
  @Name() name!: string;
  @Tenant() tenant!: number;
  @VersionColumn() version!: number;
  @ManyToOne(() => Team, (team) => team.members) team!: Team | null;
  @ManyToOne(() => Person, (person) => person.reports) boss!: Person | null;
  @OneToMany(() => Person, (person) => person.boss) reports!: Person[];
  @ManyToMany(() => Person, (person) => person.followers) @JoinTable() follows!: Person[];
  @ManyToMany(() => Person, (person) => person.follows) followers!: Person[];
  @ManyToMany(() => Seat) @JoinTable() seats!: Seat[];
}

/** Its key holds its parent's. */
@Entity()
export class Seat {
  @PrimaryColumn("integer") teamId!: number;
  @PrimaryColumn("integer") number!: number;
  @Name() name!: string;
  @ManyToOne(() => Team, (team) => team.seats) team!: Team;
}

@Entity()
export class Badge {
  @PrimaryColumn("varchar", { length: 40 }) code!: string;
  @Name() name!: string;
  @ManyToOne(() => Team, (team) => team.badges) team!: Team | null;
}

@Entity()
export class Upload {
  @PrimaryGeneratedColumn("uuid") id!: string;
  @Name({ unique: true }) name!: string;
  @Column("text", { nullable: true }) content!: string | null;
  @ManyToOne(() => Team, (team) => team.uploads, { nullable: false }) team!: Team;
}

@Entity()
@TableInheritance({ column: { type: "varchar", name: "type" } })
export class Pet {
  @PrimaryGeneratedColumn() id!: number;
  @Name() name!: string;
  @ManyToOne(() => Team, (team) => team.pets) team!: Team | null;
}

@ChildEntity()
export class Cat extends Pet {}

@ChildEntity()
export class Dog extends Pet {}

@Entity()
export class Charter {
  @PrimaryGeneratedColumn() id!: number;
  @Name() name!: string;
  @DeleteDateColumn() deletedAt!: Date | null;
  @OneToOne(() => Team, (team) => team.charter) @JoinColumn() team!: Team | null;
}

/** It shares its team's primary key. */
@Entity()
export class Settings {
  @PrimaryColumn("integer") teamId!: number;
  @Name() name!: string;
  @OneToOne(() => Team, (team) => team.settings) @JoinColumn() team!: Team;
}

/** No rows are seeded. Each test makes its own, which is quicker than a reset. */
export const graphModel = {
  entities: [Logo, Team, Tag, Task, Step, Person, Seat, Badge, Upload, Pet, Cat, Dog, Charter, Settings],
} satisfies DatabaseSetup;

type Fields = Record<string, any>;
export type AnyClass = new () => Fields;

interface Declared {
  /** The fields of the key. */
  key?: string[];
  /** The relations to assign, each to the field of its name. */
  assigns?: Fields;
  shows?: Fields;
  where?: string;
  listeners?: boolean;
}

/** A class that reads and writes an entity's name, with the alias `e`. */
export function classOf(
  entity: string,
  { key = ["id"], assigns, shows, where, listeners = false }: Declared = {},
): AnyClass {
  const set = ["name", ...Object.keys(assigns ?? {})].map((field) => `e.${field} = :${field}`).join(", ");
  const plain = [...key, "name", ...(["Team", "Task", "Person"].includes(entity) ? ["version"] : [])];
  return declareTO(
    {
      id: key.map((field) => `e.${field} = :${field}`).join(" and "),
      read: `from ${entity} e`,
      write: `update ${entity} e set ${set}${where ? ` where ${where}` : ""}`,
      listeners,
    },
    { ...Object.fromEntries(plain.map((field) => [field, Prop()])), ...assigns, ...shows },
    `${entity}TO`,
  );
}

export const owned = (relation: string, cls: AnyClass, options = {}) => ({
  [relation]: Ref(() => cls, { path: `e.${relation}`, owned: true, ...options }),
});
export const linked = (relation: string, cls: AnyClass, options = {}) => ({
  [relation]: Ref(() => cls, { path: `e.${relation}`, ...options }),
});
export const keys = (relation: string, column = "id") => ({ [relation]: Prop(`${relation}.${column}`) });

@TO({ id: "s.id = :id", read: "from Step s", write: "update Step s set s.name = :name" })
export class StepTO {
  @Prop() id!: number;
  @Prop() name!: string;
}

export const TagTO = classOf("Tag");
export const PersonTO = classOf("Person");
export const TaskTO = classOf("Task", { assigns: { ...owned("steps", StepTO), ...keys("tags") } });
export const TeamTO = classOf("Team", { assigns: { ...owned("tasks", TaskTO), ...keys("tags"), ...keys("members") } });

let serial = 0;
export const fresh = () => `n${++serial}`;
export const names = (tos: Fields[]) => tos.map(({ name }) => name);
export const ids = (tos: Fields[]): number[] => tos.map(({ id }) => id);

export function helpers(db: TestDatabase) {
  const make = (cls: AnyClass, body: Fields): Fields => db.toMan.fromJSON(cls, body);
  return {
    make,
    async insert(cls: AnyClass, body: Fields = {}) {
      const to = make(cls, { name: fresh(), ...body });
      await db.toMan.insertTO(to);
      return to;
    },
    async insertMany(cls: AnyClass, count: number, body: Fields = {}) {
      const tos = Array.from({ length: count }, () => make(cls, { name: fresh(), ...body }));
      await db.toMan.insertTOs(tos);
      return tos;
    },
    /** The TO as it is stored now. */
    read: (to: Fields, cls = to.constructor as AnyClass) => db.toMan.findTOOrFail(cls, to.id),
  };
}
