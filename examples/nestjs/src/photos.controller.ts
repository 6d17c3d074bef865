import { BadRequestException, Body, Controller, Get, Param, ParseIntPipe, Patch, Query } from "@nestjs/common";
import { PhotosService } from "./photos.service.js";

@Controller("photos")
export class PhotosController {
  constructor(private readonly photos: PhotosService) {}

  @Get()
  list(@Query("sort") sort = "id") {
    return this.photos.list(sort);
  }

  @Get(":id")
  find(@Param("id", ParseIntPipe) id: number) {
    return this.photos.find(id);
  }

  @Patch(":id")
  update(@Param("id", ParseIntPipe) id: number, @Body() body: object) {
    return this.photos.update({ ...body, id });
  }

  @Patch()
  updateAll(@Body() bodies: unknown) {
    if (!Array.isArray(bodies)) throw new BadRequestException("The body must be an array of photos.");
    return this.photos.updateAll(bodies);
  }
}
