import { Column, Entity, PrimaryGeneratedColumn, VersionColumn } from "typeorm";

@Entity()
export class Photo {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 80, unique: true, comment: "What the photo shows" }) name!: string;
  @VersionColumn() version!: number;
}
