import { Column, Entity, Index, PrimaryGeneratedColumn } from "typeorm";

@Entity()
export class Tag {
  @PrimaryGeneratedColumn()
  id!: number;

  @Index("tag_label_index", { unique: true })
  @Column("varchar", { length: 30 })
  label!: string;
}
