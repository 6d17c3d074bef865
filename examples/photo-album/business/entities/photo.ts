import { Column, Entity, Index, JoinColumn, ManyToOne, PrimaryGeneratedColumn, VersionColumn } from "typeorm";
import { Album } from "./album";

@Entity()
export class Photo {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column("varchar", { length: 100 })
  name!: string;

  @Column("text", { nullable: true })
  description!: string | null;

  @VersionColumn()
  version!: number;

  @Index("photo_album_index")
  @ManyToOne(() => Album, (album) => album.photos, { onDelete: "SET NULL" })
  @JoinColumn({ foreignKeyConstraintName: "photo_album_fk" })
  album!: Album | null;
}
