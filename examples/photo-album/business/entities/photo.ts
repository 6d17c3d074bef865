import {
  Column,
  Entity,
  Index,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  PrimaryGeneratedColumn,
  VersionColumn,
} from "typeorm";
import { Album } from "./album";
import { Tag } from "./tag";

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

  @ManyToMany(() => Tag)
  @JoinTable({
    name: "photo_tag",
    joinColumn: { name: "photoId", foreignKeyConstraintName: "photo_tag_photo_fk" },
    inverseJoinColumn: { name: "tagId", foreignKeyConstraintName: "photo_tag_tag_fk" },
  })
  tags!: Tag[];
}
