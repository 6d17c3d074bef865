import { Injectable } from "@nestjs/common";
import { TOManager } from "toman";
import { PhotoTO } from "./photo.to.js";

@Injectable()
export class PhotosService {
  constructor(private readonly toMan: TOManager) {}

  find(id: number | string): Promise<PhotoTO> {
    return this.toMan.findTOOrFail(PhotoTO, id);
  }

  async add(photo: PhotoTO): Promise<PhotoTO> {
    await this.toMan.insertTO(photo);
    return photo;
  }

  async update(photo: PhotoTO): Promise<PhotoTO> {
    await this.toMan.updateTO(photo);
    return this.find(photo.id);
  }

  /** All or none. `update` is passed no manager: its calls on the injected one join the transaction. */
  updateAll(photos: PhotoTO[]): Promise<PhotoTO[]> {
    return this.toMan.transaction(async () => {
      const saved = [];
      for (const photo of photos) saved.push(await this.update(photo));
      return saved;
    });
  }
}
