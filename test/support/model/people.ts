import { Column, Entity, JoinColumn, ManyToOne, OneToMany, OneToOne, PrimaryGeneratedColumn } from "typeorm";
import { Album } from "./photos";

export class Position {
  @Column("double precision", { nullable: true }) latitude!: number | null;
  @Column("double precision", { nullable: true }) longitude!: number | null;
}

export class Address {
  @Column("varchar", { length: 60, nullable: true }) city!: string | null;
  @Column(() => Position) position!: Position;
}

/** Nested embedded objects, a self reference, the owning side of a one-to-one, a hidden column and a getter. */
@Entity()
export class Person {
  @PrimaryGeneratedColumn() id!: number;
  @Column("varchar", { length: 40 }) firstName!: string;
  @Column("varchar", { length: 40 }) lastName!: string;
  @Column({ type: "varchar", length: 80, unique: true, update: false }) login!: string;
  @Column("varchar", { length: 80, nullable: true, select: false }) passwordHash!: string | null;
  @Column(() => Address) address!: Address;
  @ManyToOne(() => Person, (person) => person.mentees) mentor!: Person | null;
  @OneToMany(() => Person, (person) => person.mentor) mentees!: Person[];
  @OneToOne(() => Profile, (profile) => profile.person) @JoinColumn() profile!: Profile | null;
  @OneToMany(() => Album, (album) => album.owner) albums!: Album[];

  get fullName(): string {
    return `${this.firstName} ${this.lastName}`;
  }
}

/** The inverse side of a one-to-one. */
@Entity()
export class Profile {
  @PrimaryGeneratedColumn() id!: number;
  @Column("text") bio!: string;
  @Column("simple-json", { nullable: true }) settings!: { theme: string } | null;
  @OneToOne(() => Person, (person) => person.profile) person!: Person | null;
}
