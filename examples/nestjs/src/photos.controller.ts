import { Controller, Get, Param, Patch, Post } from "@nestjs/common";
import { TOBody, TOList, type TOListRequest, TOResponse } from "toman/nestjs";
import { PhotoTO } from "./photo.to.js";
import { PhotosService } from "./photos.service.js";

@Controller("photos")
export class PhotosController {
  constructor(private readonly photos: PhotosService) {}

  @Get()
  list(@TOList(PhotoTO, { filter: ["id", "name"], search: ["name"] }) list: TOListRequest<PhotoTO>) {
    return list.getPage();
  }

  @Get(":id")
  @TOResponse(PhotoTO)
  find(@Param("id") id: string) {
    return this.photos.find(id);
  }

  @Post()
  @TOResponse(PhotoTO)
  add(@TOBody(PhotoTO, "insert") photo: PhotoTO) {
    return this.photos.add(photo);
  }

  @Patch(":id")
  @TOResponse(PhotoTO)
  update(@TOBody(PhotoTO, "update", { fromPath: ["id"] }) photo: PhotoTO) {
    return this.photos.update(photo);
  }

  @Patch()
  @TOResponse([PhotoTO])
  updateAll(@TOBody([PhotoTO], "update") photos: PhotoTO[]) {
    return this.photos.updateAll(photos);
  }
}
