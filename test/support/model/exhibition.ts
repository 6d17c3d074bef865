import { Column, Entity, ManyToOne, OneToMany, PrimaryColumn, PrimaryGeneratedColumn } from "typeorm";
import { Photo } from "./photos";

/** A composite primary key. */
@Entity()
export class Wall {
  @PrimaryColumn("varchar", { length: 20 }) room!: string;
  @PrimaryColumn("integer") number!: number;
  @Column("varchar", { length: 20 }) colour!: string;
  @OneToMany(() => Print, (print) => print.wall) prints!: Print[];
}

/** A composite foreign key. */
@Entity()
export class Print {
  @PrimaryGeneratedColumn() id!: number;
  @Column("integer") width!: number;
  @ManyToOne(() => Photo, { nullable: false }) photo!: Photo;
  @ManyToOne(() => Wall, (wall) => wall.prints) wall!: Wall | null;
}
