import { NestFactory } from "@nestjs/core";
import { SwaggerModule } from "@nestjs/swagger";
import { AppModule } from "./app.module.js";
import { documentOf } from "./openapi.js";

const app = await NestFactory.create(AppModule);
SwaggerModule.setup("docs", app, documentOf(app));
await app.listen(process.env.PORT ?? 3000, "127.0.0.1");
console.log(`Swagger UI is at ${await app.getUrl()}/docs`);
