import { Injectable, type OnModuleInit } from "@nestjs/common";
import { TOManager } from "toman";
import { PhotoTO } from "./photo.to.js";

@Injectable()
export class PhotosService implements OnModuleInit {
  constructor(private readonly toMan: TOManager) {}

  /** A wrong class stops the start, rather than a request. */
  onModuleInit(): void {
    this.toMan.validate(PhotoTO);
  }

  list(sort: string): Promise<PhotoTO[]> {
    return this.toMan.createQuery(PhotoTO).sort(sort).limit(100).getResults();
  }

  find(id: number): Promise<PhotoTO> {
    return this.toMan.findTOOrFail(PhotoTO, id);
  }

  async update(body: unknown): Promise<PhotoTO> {
    const photo = this.toMan.fromJSON(PhotoTO, body);
    await this.toMan.updateTO(photo);
    return this.find(photo.id);
  }

  /** All or none. `update` is passed nothing: its calls on the injected manager join the transaction. */
  updateAll(bodies: unknown[]): Promise<PhotoTO[]> {
    return this.toMan.transaction(async () => {
      const photos = [];
      for (const body of bodies) photos.push(await this.update(body));
      return photos;
    });
  }
}
