import { ValidationPipe } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import { ExpressAdapter } from "@nestjs/platform-express";
import { FastifyAdapter } from "@nestjs/platform-fastify";
import { AppModule } from "./app.js";

async function main() {
  const adapter = process.argv[2] === "fastify" ? new FastifyAdapter() : new ExpressAdapter();
  const app = await NestFactory.create(AppModule, adapter, { logger: ["error"] });
  app.useGlobalPipes(new ValidationPipe({ whitelist: true, transform: true }));
  await app.listen(0, "127.0.0.1");

  async function send(user: string, method: string, path: string, json?: object) {
    const headers = { "x-user": user, ...(json && { "content-type": "application/json" }) };
    const response = await fetch((await app.getUrl()) + path, { method, headers, body: JSON.stringify(json) });
    return [response.status, response.headers.get("content-type")?.split(";")[0], await response.json()];
  }
  const answers = {
    added: await send("ada", "POST", "/notes", { text: "Buy film" }),
    duplicate: await send("ada", "POST", "/notes", { text: "Buy film" }),
    unfit: await send("ada", "POST", "/notes", {}),
    listed: await send("ada", "GET", "/notes?filter[text][contains]=film"),
    wrongList: await send("ada", "GET", "/notes?filter[id]=1"),
    outOfScope: await send("ben", "PATCH", "/notes/1", { text: "Mine" }),
    archived: await send("ada", "GET", "/notes/archived"),
  };
  await app.close();
  console.log(JSON.stringify(answers));
}

void main();
