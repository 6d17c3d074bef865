import { Controller, Get, Module, Patch, Post } from "@nestjs/common";
import { TypeOrmModule } from "@nestjs/typeorm";
import { Prop, TO, TOManager } from "toman";
import { InjectTOManager, TOBody, TOList, type TOListRequest, TomanModule, TOResponse } from "toman/nestjs";
import { Column, Entity, PrimaryGeneratedColumn } from "typeorm";

@Entity()
class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 20, unique: true }) text!: string;
  @Column() author!: string;
}

@TO({ id: "n.id = :id", read: "from Note n", write: "update Note n set n.text = :text" })
class NoteTO {
  @Prop() id!: number;
  @Prop() text!: string;
}

@Controller("notes")
class NotesController {
  constructor(
    private readonly toMan: TOManager,
    @InjectTOManager("archive") private readonly archive: TOManager,
  ) {}

  @Get()
  list(@TOList(NoteTO, { filter: ["text"] }) list: TOListRequest<NoteTO>) {
    return list.getPage();
  }

  @Get("archived")
  @TOResponse([NoteTO], { dataSource: "archive" })
  archived() {
    return this.archive.createQuery(NoteTO).getResults();
  }

  @Post()
  @TOResponse(NoteTO)
  async add(@TOBody(NoteTO, "insert") note: NoteTO) {
    await this.toMan.insertTO(note);
    return note;
  }

  @Patch(":id")
  update(@TOBody(NoteTO, "update", { fromPath: ["id"] }) note: NoteTO) {
    return this.toMan.updateTO(note);
  }
}

const database = { type: "better-sqlite3" as const, database: ":memory:", entities: [Note], synchronize: true };

@Module({
  imports: [
    TypeOrmModule.forRoot(database),
    TypeOrmModule.forRoot({ ...database, name: "archive" }),
    TomanModule.forRoot({
      scopes: ["from Note n where n.author = :author"],
      scopeFromRequest: (request: { headers: Record<string, string> }) => ({ author: request.headers["x-user"] }),
    }),
    TomanModule.forRootAsync({ dataSource: "archive", useFactory: () => ({ classes: [NoteTO] }) }),
  ],
  controllers: [NotesController],
})
export class AppModule {}
