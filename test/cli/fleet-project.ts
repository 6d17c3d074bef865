// A model and a toman.yaml that use every key, and the things that dtonator's own files ask for.

const TYPES = `
export enum Fuel { Diesel = "diesel", Electric = "electric", "Two-stroke" = "mix" }
export class Money {
  readonly #cents: number;
  constructor(cents: number) { this.#cents = cents; }
  get cents(): number { return this.#cents; }
  toJSON(): number { return this.#cents; }
}
export interface Named { getName(): string }
export const moneyText = {
  from: (money: Money): string => (money.cents / 100).toFixed(2),
  to: (text: string): Money => new Money(Math.round(Number(text) * 100)),
};
export const initials = {
  from: (text: string): string[] => text.split("."),
  to: (parts: string[]): string => parts.join("."),
};`;

const ENTITIES = `
import { GenerateTO } from "toman/decorators";
import {
  BeforeInsert, BeforeUpdate, ChildEntity, Column, Entity, JoinTable, ManyToMany, ManyToOne, OneToMany, PrimaryColumn,
  PrimaryGeneratedColumn, RelationId, TableInheritance, type Relation,
} from "typeorm";
import { Fuel, Money } from "./types.js";

const money = { from: (n: number | null) => (n === null ? null : new Money(n)), to: (m?: Money | null) => m && m.cents };

export class Place { @Column({ default: "" }) town!: string; }

@Entity()
export class Depot {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column(() => Place) place!: Place;
  @OneToMany(() => Driver, (driver) => driver.depot) drivers!: Relation<Driver>[];
  @OneToMany(() => Vehicle, (vehicle) => vehicle.depot) vehicles!: Relation<Vehicle>[];
}

@GenerateTO({ name: "LicenceCard", include: ["drivers"] })
@Entity()
export class Licence {
  @PrimaryColumn() code!: string;
  @ManyToMany(() => Driver, (driver) => driver.licences) drivers!: Relation<Driver>[];
}

@GenerateTO({ omit: ["wage", "bonus", "slug"], rename: { name: "fullName" }, include: ["depotName"] })
@GenerateTO({ name: "WageSlip", omit: ["slug"] })
@Entity()
export class Driver {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column({ default: "" }) slug!: string;
  @Column({ default: "x.y" }) sign!: string;
  @Column({ select: false, default: "secret" }) pin!: string;
  @Column({ type: "integer", transformer: money }) wage!: Money;
  @Column({ type: "integer", nullable: true, transformer: money }) bonus!: Money | null;
  @ManyToOne(() => Depot, (depot) => depot.drivers) depot!: Relation<Depot> | null;
  @RelationId((driver: Driver) => driver.depot) depotId!: number | null;
  @ManyToMany(() => Licence, (licence) => licence.drivers) @JoinTable() licences!: Relation<Licence>[];
  @BeforeInsert() @BeforeUpdate() makeSlug(): void { this.slug = this.name.toLowerCase(); }
}

@Entity()
@TableInheritance({ column: { type: "varchar", name: "kind" } })
export class Vehicle {
  @PrimaryGeneratedColumn() id!: number;
  @Column() plate!: string;
  @Column({ type: "simple-enum", enum: Fuel }) fuel!: Fuel;
  @Column({ default: "" }) keyCode!: string;
  @ManyToOne(() => Depot, (depot) => depot.vehicles) depot!: Relation<Depot> | null;
}
@ChildEntity() export class Bus extends Vehicle { @Column() seats!: number; }
@ChildEntity() export class Lorry extends Vehicle { @Column() axles!: number; }
@ChildEntity() export class Tanker extends Lorry { @Column() litres!: number; }`;

const YAML = `config:
  version: 2
  outputDirectory: src/to
  dtoPackage: org.example.fleet.dto
  valueTypes:
    Money: string using moneyText

FuelKind:
  domain: Fuel

DepotDto:
  domain: Depot
  properties: "*, drivers, vehicles, busy boolean"
  computed:
    headcount: size(d.drivers)
    busy: size(d.drivers) > 1
  linked: drivers
  owned: vehicles
  equality: "*"

DriverDto:
  domain: Driver
  properties: id Long, name String, wage, bonus, sign string[] using initials, licences ArrayList<String>, depot
  linked: licences, depot
  interfaces: Named
  beanMethods: true

QuietDriverDto:
  extends: DriverDto
  properties: slug
  listeners: false

TankerDto:
  extends: LorryDto
  domain: Tanker

VehicleDto:
  domain: Vehicle
  properties: -keyCode, *
  equality: id plate

BusDto:
  extends: VehicleDto
  domain: Bus
  properties: seats
  publicConstructor: true

LorryDto:
  extends: VehicleDto
  domain: Lorry

Trip:
  properties: "code String, fuel FuelKind, start Date, stops Array<{ at: Date }>, note string"
  equality: code, start, stops

ReturnTrip:
  extends: Trip
  properties: back Date
  equality: back
`;

export const FLEET = { "src/types.ts": TYPES, "src/entities.ts": ENTITIES, "toman.yaml": YAML };
