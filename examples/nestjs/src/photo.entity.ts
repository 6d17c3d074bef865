import { Column, Entity, PrimaryGeneratedColumn, VersionColumn } from "typeorm";

@Entity()
export class Photo {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @VersionColumn() version!: number;
}
