import { NestFactory } from "@nestjs/core";
import { DocumentBuilder, SwaggerModule } from "@nestjs/swagger";
import { AppModule } from "./app.js";

void NestFactory.create(AppModule, { logger: ["error", "warn"] }).then((app) => {
  console.log(JSON.stringify(SwaggerModule.createDocument(app, new DocumentBuilder().build())));
  return app.close();
});
