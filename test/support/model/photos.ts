import {
  Column,
  DeleteDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  UpdateDateColumn,
  type ValueTransformer,
  VersionColumn,
} from "typeorm";
import { Feedback } from "./feedback";
import { Person } from "./people";

export enum Visibility {
  Private = "private",
  Friends = "friends",
  Public = "public",
}

const storedInCents: ValueTransformer = {
  from: (cents: number | null) => cents && cents / 100,
  to: (amount: number | null | undefined) => amount && Math.round(amount * 100),
};

/** Soft-deletable, with a relation that is never null. */
@Entity()
export class Album {
  @PrimaryGeneratedColumn() id!: number;
  @Column("varchar", { length: 80 }) name!: string;
  @ManyToOne(() => Person, (person) => person.albums, { nullable: false }) owner!: Person;
  @OneToMany(() => Photo, (photo) => photo.album) photos!: Photo[];
  @DeleteDateColumn() deletedAt!: Date | null;
}

/** Soft-deletable and versioned, with a renamed column, an enum, a transformer and a nullable relation. */
@Entity()
export class Photo {
  @PrimaryGeneratedColumn() id!: number;
  @Column("varchar", { name: "title", length: 80 }) name!: string;
  @Column("text", { nullable: true }) description!: string | null;
  @Column("integer", { default: 0 }) views!: number;
  @Column("double precision", { nullable: true }) rating!: number | null;
  @Column("boolean", { default: false }) featured!: boolean;
  @Column("simple-enum", { enum: Visibility, default: Visibility.Private }) visibility!: Visibility;
  @Column("date", { nullable: true }) takenOn!: string | null;
  @Column("integer", { nullable: true, transformer: storedInCents }) price!: number | null;
  @ManyToOne(() => Album, (album) => album.photos) album!: Album | null;
  @ManyToMany(() => Tag, (tag) => tag.photos) @JoinTable() tags!: Tag[];
  @OneToMany(() => Feedback, (feedback) => feedback.photo) feedback!: Feedback[];
  @VersionColumn() version!: number;
  @UpdateDateColumn() updatedAt!: Date;
  @DeleteDateColumn() deletedAt!: Date | null;
}

/** The inverse side of a many-to-many. */
@Entity()
export class Tag {
  @PrimaryGeneratedColumn() id!: number;
  @Column("varchar", { length: 30, unique: true }) label!: string;
  @ManyToMany(() => Photo, (photo) => photo.tags) photos!: Photo[];
}
