import { Module } from "@nestjs/common";
import { TypeOrmModule } from "@nestjs/typeorm";
import { Photo } from "./photo.entity.js";
import { PhotosController } from "./photos.controller.js";
import { PhotosService } from "./photos.service.js";
import { TomanModule } from "./toman.module.js";

@Module({
  imports: [
    TypeOrmModule.forRoot({ type: "better-sqlite3", database: ":memory:", entities: [Photo], synchronize: true }),
    TomanModule,
  ],
  controllers: [PhotosController],
  providers: [PhotosService],
})
export class AppModule {}
