import { TOError, TOManager } from "toman";
import { defineMapper } from "toman/mapper";
import { openDatabase } from "./data-source.js";
import { Photo } from "./entities.js";
import { PhotoTO } from "./photo-to.js";

async function main(): Promise<void> {
  const dataSource = await openDatabase();
  const toMan = new TOManager(dataSource);

  const photos = await toMan.createQuery(PhotoTO, "order by p.id").getResults();
  // @ts-expect-error The results have the class's type, and not `any`.
  void photos[0]?.title;

  await toMan.transaction(async () => {
    const photo = await toMan.findTOOrFail(PhotoTO, 1);
    photo.description += "!";
    await toMan.updateTO(photo);
  });

  const results = {
    listed: photos.map(({ name, albumName }) => `${name} in ${albumName ?? "no album"}`),
    saved: (await dataSource.manager.findOneByOrFail(Photo, { id: 1 })).description,
    missing: await toMan.findTOOrFail(PhotoTO, 99).catch((error) => error instanceof TOError && error.name),
    mapped: defineMapper<PhotoTO, { title: string }>({ fields: { title: "name" } }).map(photos[0]!),
  };
  console.log(JSON.stringify(results));
  await dataSource.destroy();
}

void main();
