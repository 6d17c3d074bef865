import { Module } from "@nestjs/common";
import { TypeOrmModule } from "@nestjs/typeorm";
import { TomanModule } from "toman/nestjs";
import { Photo } from "./photo.entity.js";
import { PhotosController } from "./photos.controller.js";
import { PhotosService } from "./photos.service.js";

@Module({
  imports: [
    TypeOrmModule.forRoot({ type: "better-sqlite3", database: ":memory:", entities: [Photo], synchronize: true }),
    TomanModule.forRoot(),
  ],
  controllers: [PhotosController],
  providers: [PhotosService],
})
export class AppModule {}
