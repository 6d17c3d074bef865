import { ChildEntity, Column, Entity, ManyToOne, PrimaryGeneratedColumn, TableInheritance } from "typeorm";
import { Person } from "./people";
import { Photo } from "./photos";

/** The root of a single-table hierarchy. */
@Entity()
@TableInheritance({ column: { type: "varchar", length: 20, name: "kind" } })
export class Feedback {
  @PrimaryGeneratedColumn() id!: number;
  @ManyToOne(() => Photo, (photo) => photo.feedback, { nullable: false }) photo!: Photo;
  @ManyToOne(() => Person) author!: Person | null;
}

@ChildEntity("comment")
export class Comment extends Feedback {
  @Column("text", { nullable: true }) text!: string;
}

@ChildEntity("vote")
export class Vote extends Feedback {
  @Column("integer", { nullable: true }) stars!: number;
}
