import { Column, Entity, OneToMany, PrimaryGeneratedColumn, VersionColumn } from "typeorm";
import { Photo } from "./photo";

@Entity()
export class Album {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column("varchar", { length: 100 })
  name!: string;

  @VersionColumn({ default: 1 })
  version!: number;

  @OneToMany(() => Photo, (photo) => photo.album)
  photos!: Photo[];
}
