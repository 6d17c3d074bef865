import { Controller, Get, HttpCode, Inject, Param, Patch, Post } from "@nestjs/common";
import { Prop, Ref, TO, TOManager } from "toman";
import { TOBody, TOList, type TOListRequest, TOResponse } from "toman/nestjs";
import { z } from "zod";

@TO({ id: "t.id = :id", read: "from Tag t", write: "update Tag t set t.label = :label" })
export class TagTO {
  @Prop() id!: number;
  @Prop({ schema: z.string().refine(async (label) => label !== "spam", "is not welcome") }) label!: string;
}

@TO({
  id: "p.id = :id",
  read: "from Photo p",
  write: "update Photo p set p.name = :name, p.visibility = :visibility, p.album.id = :albumId, p.tags = :tagIds",
})
export class PhotoTO {
  @Prop() id!: number;
  @Prop() name!: string;
  @Prop() visibility!: string;
  @Prop() views!: number;
  @Prop() featured!: boolean;
  @Prop() takenOn!: string | null;
  @Prop() price!: number | null;
  @Prop() updatedAt!: Date;
  @Prop() version!: number;
  @Prop("album.id") albumId!: number | null;
  @Prop("tags.id") tagIds!: number[];
  @Ref(() => TagTO, { path: "p.tags" }) tags!: TagTO[];
}

@Controller("photos")
export class PhotosController {
  constructor(@Inject(TOManager) private readonly toMan: TOManager) {}

  @Get()
  list(@TOList(PhotoTO) list: TOListRequest<PhotoTO>) {
    return list.getPage();
  }

  @Get("public")
  listPublic(
    @TOList(PhotoTO, { filter: ["views", "tags.label"], sort: ["name"], search: ["name"], size: 2, maxSize: 5 })
    list: TOListRequest<PhotoTO>,
  ) {
    return list.getPage(this.toMan.createQuery(PhotoTO).filter({ visibility: "public" }));
  }

  @Get(":id")
  @TOResponse(PhotoTO)
  find(@Param("id") id: string) {
    return this.toMan.findTOOrFail(PhotoTO, id);
  }

  @Post()
  @TOResponse(PhotoTO)
  async add(@TOBody(PhotoTO, "insert") photo: PhotoTO) {
    await this.toMan.insertTO(photo);
    return this.find(String(photo.id));
  }

  @Patch(":photoId")
  @HttpCode(204)
  update(@TOBody(PhotoTO, "update", { fromPath: { id: "photoId" } }) photo: PhotoTO) {
    return this.toMan.updateTO(photo);
  }
}

@Controller("tags")
export class TagsController {
  constructor(@Inject(TOManager) private readonly toMan: TOManager) {}

  @Post()
  @TOResponse([TagTO], { description: "The new tags." })
  async addAll(@TOBody([TagTO], "insert") tags: TagTO[]) {
    await this.toMan.insertTOs(tags);
    return tags;
  }

  @Patch()
  async update(@TOBody(TagTO, "update", { strict: false }) tag: TagTO) {
    await this.toMan.updateTO(tag);
    return tag;
  }
}
