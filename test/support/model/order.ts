import { Column, Entity, ManyToOne, PrimaryGeneratedColumn } from "typeorm";
import { Person } from "./people";

/** Every name here but `id` is a keyword of SQL or of the query language. */
@Entity()
export class Order {
  @PrimaryGeneratedColumn() id!: number;
  @Column("varchar", { length: 20 }) from!: string;
  @Column("varchar", { length: 20 }) group!: string;
  @Column("varchar", { length: 40, nullable: true }) desc!: string | null;
  @Column("integer") count!: number;
  @Column("boolean") select!: boolean;
  @ManyToOne(() => Person, { nullable: false }) user!: Person;
}
